/* short_numbers.h - many numbers of up to 15 characters at once, in under half the time that
 * plain_number.h takes. Their digits are exact as a double, so one division rounds correctly. */
#ifndef PX_TEXT_SHORT_NUMBERS_H
#define PX_TEXT_SHORT_NUMBERS_H

#include "io/text/number.h"

enum { PX_SHORT_REACH = 16, PX_SHORT_BATCH = 64 };

/* Of up to PX_SHORT_BATCH cells, reads those that are only digits and the decimal `mark`, and empty
 * ones as NaN. Returns a bit for each of the others. It looks at PX_SHORT_REACH bytes of each,
 * however short its text. */
uint64_t px_read_short_numbers(const char *const *cells, size_t count, px_decimal_mark mark,
                               double *values);

#endif
