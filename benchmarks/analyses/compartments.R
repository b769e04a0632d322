# The liver case as a user of limma and fdrtool would write it.
# Arguments: the table, the annotation, and a folder for the results.
suppressMessages({
  library(limma)
  library(fdrtool)
})
arguments <- commandArgs(trailingOnly = TRUE)
table <- read.delim(arguments[1])
annotation <- read.delim(arguments[2])
save <- function(frame, name) {
  write.table(frame, file.path(arguments[3], name), sep = "\t", quote = FALSE, row.names = FALSE)
}
null_fit <- function(z, ...) suppressWarnings(fdrtool(z, plot = FALSE, verbose = FALSE, ...))

values <- as.matrix(table[-1])
treated <- startsWith(colnames(values), "KC")
kept <- which(rowSums(!is.na(values[, treated])) >= 3 & rowSums(!is.na(values[, !treated])) >= 3)
values <- normalizeQuantiles(values[kept, ])
x <- rowMeans(values[, !treated], na.rm = TRUE)
y <- rowMeans(values[, treated], na.rm = TRUE)
fit <- eBayes(lmFit(values, cbind(1, treated)))
t_null <- null_fit(fit$t[, 2])
p_null <- null_fit(fit$p.value[, 2], statistic = "pvalue")
change <- fit$coefficients[, 2]
save(data.frame(row = kept, id = table$protein[kept], x, y, logFC = change, s2 = fit$sigma^2,
                t = fit$t[, 2], p = fit$p.value[, 2], bh = p.adjust(fit$p.value[, 2], "BH"),
                t_null_p = t_null$pval, t_q = t_null$qval, t_lfdr = t_null$lfdr,
                p_q = p_null$qval, p_lfdr = p_null$lfdr), "proteins.tsv")

ids <- strsplit(table$protein[kept], ";", fixed = TRUE)
listed <- match(sub("-[0-9]+$", "", unlist(ids)), annotation$protein)
labels <- strsplit(annotation$compartments[listed], ";", fixed = TRUE)
members <- lapply(split(rep(rep(seq_along(ids), lengths(ids)), lengths(labels)), unlist(labels)), unique)

save(do.call(rbind, lapply(names(members), function(group) {
  own <- change[members[[group]]]
  data.frame(group, n = length(own), mean = mean(own), median = median(own),
             p_all = wilcox.test(own, change, exact = FALSE)$p.value,
             p_rest = wilcox.test(own, change[-members[[group]]], exact = FALSE)$p.value,
             p_welch = t.test(own, change[unlist(members[names(members) != group])])$p.value)
})), "shifts.tsv")

save(do.call(rbind, lapply(names(members), function(group) {
  rows <- members[[group]]
  model <- lm(y[rows] ~ x[rows])
  cnv <- rstandard(model)
  null <- null_fit(cnv)
  data.frame(group, row = kept[rows], residual = resid(model), cnv, p = null$pval, q = null$qval,
             lfdr = null$lfdr)
})), "cnv.tsv")
