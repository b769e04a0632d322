"""Copy a compilation database, keeping one command for each source.

The vector kernels are compiled once for each instruction set, and clang-tidy would check them as
often. Usage: one_command_per_file.py BUILD_FOLDER NEW_FOLDER SOURCE...
"""

import json
import sys
from pathlib import Path

DATABASE = "compile_commands.json"


def main(build: Path, target: Path, sources: list[Path]) -> None:
    commands = json.loads((build / DATABASE).read_text())
    first = {Path(command["file"]).resolve(): command for command in reversed(commands)}
    unbuilt = [str(source) for source in sources if source.resolve() not in first]
    if unbuilt:
        sys.exit(f"No target builds {', '.join(unbuilt)}")
    target.mkdir(exist_ok=True)
    (target / DATABASE).write_text(json.dumps(list(first.values())))


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]), [Path(name) for name in sys.argv[3:]])
