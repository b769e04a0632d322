/* Prints the instruction set in use, then what one core can do in a second: multiply-adds in single
 * and in double precision, minima and sums, and bytes read from memory. Each is the best of many
 * short passes, since a limit is what the core does when nothing disturbs it. */
#include <math.h>
#include <string.h>

#include "benchmarks/drivers/driver.h"
#include "benchmarks/drivers/limits/arithmetic.h"
#include "kernels/simd/kernels.h"

enum { BEYOND_CACHES = 1 << 29, PIECE = 1 << 24 };

static char *memory;

/* The C library searches with the widest loads that there are. */
static double bytes_read(void)
{
    static size_t next;
    if (memchr(memory + next, 0, PIECE))
        give_up("memory changed", "limits");
    next = (next + PIECE) % BEYOND_CACHES;
    return PIECE;
}

static double best_rate(double (*pass)(void))
{
    double best = 0;
    for (const double end = processor_seconds() + 0.3; processor_seconds() < end;) {
        const double start = processor_seconds(), count = pass();
        best = fmax(best, count / (processor_seconds() - start));
    }
    return best;
}

int main(void)
{
    const px_arithmetic *best = px_arithmetic_for(px_best_isa());
    px_pool *pool = px_pool_new(NULL);
    memory = memset(PX_NEW(pool, char, BEYOND_CACHES), 1, BEYOND_CACHES);
    printf("%s %g %g %g %g\n", px_isa_name(px_best_isa()),
           best ? best_rate(best->single_multiply_adds) : NAN,
           best ? best_rate(best->double_multiply_adds) : NAN,
           best ? best_rate(best->minima_and_sums) : NAN, best_rate(bytes_read));
    px_pool_free(pool);
    return 0;
}
