"""Speed of plexome beside its peers. Start it with benchmarks/run."""
