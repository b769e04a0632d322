#include "engine/analyses/command.h"

#define FIELD(name) offsetof(px_common_settings, name)

const px_option px_common_options[] = {
    {"threads", PX_OPTION_COUNT, FIELD(threads), "N", .least = 1, .most = 4096,
     .help = "threads for each rank (default: its fair share of the cores)"},
    {"seed", PX_OPTION_COUNT, FIELD(seed), "N", "1", .least = 0, .most = 0x1p53,
     .help = "start value of all random numbers"},
    {"isa", PX_OPTION_CHOICE, FIELD(isa), "plain|neon|avx2|avx512|auto", "auto",
     .help = "instruction set of the kernels"},
    {"memory", PX_OPTION_BYTES, FIELD(memory), "SIZE", "2G",
     .help = "memory for intermediate results; what does not fit is computed again"},
    {"match", PX_OPTION_CHOICE, FIELD(match), "loose|exact", "loose",
     .help = "loose looks inside protein groups, and ignores isoform suffixes and letter case"},
    {"duplicates", PX_OPTION_CHOICE, FIELD(reading.duplicates), "error|first|most-abundant",
     "error", .help = "what to do with rows that have the same identifier"},
    {"organism", PX_OPTION_TEXT, FIELD(organism), "NAME",
     .help =
         "keep only this organism's complexes of CORUM or Complex Portal, such as Human or 9606"},
    {"quantity", PX_OPTION_TEXT, FIELD(reading.quantity), "NAME",
     .help = "which quantity of a search engine's table to read, such as iBAQ or 'LFQ intensity'"},
    {"keep-flagged", PX_OPTION_FLAG, FIELD(reading.keep_flagged),
     .help = "keep decoy and contaminant rows"},
    {"resume", PX_OPTION_FLAG, FIELD(resume),
     .help = "continue from the checkpoint at --out, if there is one; do nothing if the same job "
             "has finished"},
    {"checkpoint-every", PX_OPTION_REAL, FIELD(checkpoint_seconds), "SECONDS", "60", .least = 0,
     .most = 1e6, .help = "time between checkpoints; 0 keeps none, even on a signal"},
    {"force", PX_OPTION_FLAG, FIELD(force), .help = "replace an earlier result"},
    {"no-report", PX_OPTION_FLAG, FIELD(no_report),
     .help = "write no report.html and results.xlsx; 'plexome report' makes them later"},
    {"quiet", PX_OPTION_FLAG, FIELD(quiet), .help = "print only warnings and errors"},
    {0},
};
