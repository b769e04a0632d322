/* number.h - numbers as text, both ways. */
#ifndef PX_TEXT_NUMBER_H
#define PX_TEXT_NUMBER_H

#include "kernels/base/status.h"

typedef enum { PX_MARK_UNKNOWN, PX_MARK_POINT, PX_MARK_COMMA } px_decimal_mark;

/* The whole of `text` as a correctly rounded number with a decimal point, or "inf". */
bool px_parse_real(const char *text, double *value);
/* The same with the given decimal mark, and with digits grouped in threes by the other mark, a
 * space or an apostrophe. */
bool px_parse_local(const char *text, px_decimal_mark mark, double *value);
/* With either decimal mark. */
bool px_is_number(const char *text);
/* What a spreadsheet shows for a failed formula: #DIV/0!, #N/A, #WERT! and the like. */
bool px_is_formula_error(const char *text);
/* Empty, NA, NaN, Filtered and the like, or a formula's error. */
bool px_is_missing(const char *text);

enum { PX_REAL_TEXT = 40 }; /* more than any number has, since digits are stored 16 at a time */

/* 15 significant digits, "NA" or "inf". Returns the length. */
size_t px_format_real(double value, char text[PX_REAL_TEXT]);
/* The same, with more digits where 15 would not read back as `value`. */
size_t px_format_exact(double value, char text[PX_REAL_TEXT]);

#endif
