/* stand_ins.h - the rows that may take a member's place in a matched random group.
 *
 * Rows that are alike in level or spread correlate a little. A large group has so many pairs that
 * this alone would make it significant against rows of any kind. */
#ifndef PX_COREG_STAND_INS_H
#define PX_COREG_STAND_INS_H

#include "kernels/coreg/matrix.h"

/* The shares of a matrix's rows with a lower mean, and with a lower standard deviation. */
typedef struct {
    float level, spread;
} px_traits;

/* One for each row. */
px_traits *px_row_traits(px_pool *pool, const px_abundances *matrix);

typedef struct {
    px_traits traits;
    uint32_t row; /* among those that may be drawn, or PX_NOT_DRAWABLE */
} px_member_traits;

#define PX_NOT_DRAWABLE UINT32_MAX

typedef struct {
    uint32_t *places; /* n_members x count, in `rows` */
    size_t count;     /* at least n_members */
} px_stand_ins;

/* For each member, those of `rows` that are nearest in traits. There must be at least n_members
 * rows, ascending. The members themselves serve only if too few others are left. */
px_stand_ins px_find_stand_ins(px_pool *pool, const px_traits *traits, const uint32_t *rows,
                               size_t n_rows, const px_member_traits *members, size_t n_members);

#endif
