/* identifier.h - what protein identifiers look like. */
#ifndef PX_TABLES_IDENTIFIER_H
#define PX_TABLES_IDENTIFIER_H

#include "kernels/base/text.h"

/* Headers under which tables keep identifiers and gene names, for px_find_any_name. */
#define PX_ID_COLUMNS                                                               \
    "id|protein id|protein ids|protein group|uniprot|uniprot id|accession|protein " \
    "accession|identifier|gi"
#define PX_GENE_COLUMNS "gene|genes|gene name|gene names|gene symbol|symbol|PG.Genes"

/* The length of the UniProt accession at the start of `text`, in any letter case, or 0. */
size_t px_accession_length(const char *text);
/* One entry of a protein group without its database wrapping: "sp|P07259|PYR1_YEAST" is "P07259".
 */
const char *px_unwrap_entry(px_pool *pool, const char *entry);
/* Without an isoform or chain suffix, if the entry is an accession: "P12345-2" is "P12345". */
const char *px_base_accession(px_pool *pool, const char *entry);
/* Whether every entry of the group carries a decoy or contaminant tag. */
bool px_is_flagged(const char *group);

#endif
