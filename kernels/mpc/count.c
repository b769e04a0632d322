#include "kernels/mpc/count.h"

#include <stdio.h>

enum { BASE = 1000000000, BASE_DIGITS = 9 };

static void push_carry(px_pool *pool, px_natural *number, uint64_t carry)
{
    for (; carry; carry /= BASE)
        PX_PUSH(pool, number->digits, number->count) = (uint32_t)(carry % BASE);
}

px_natural px_natural_of(px_pool *pool, uint64_t value)
{
    px_natural number = {0};
    push_carry(pool, &number, value);
    return number;
}

void px_natural_add(px_pool *pool, px_natural *sum, px_natural term)
{
    while (sum->count < term.count)
        PX_PUSH(pool, sum->digits, sum->count) = 0;
    uint64_t carry = 0;
    for (size_t i = 0; i < sum->count && (carry || i < term.count); i++, carry /= BASE) {
        carry += (uint64_t)sum->digits[i] + (i < term.count ? term.digits[i] : 0);
        sum->digits[i] = (uint32_t)(carry % BASE);
    }
    push_carry(pool, sum, carry);
}

void px_natural_multiply(px_pool *pool, px_natural *product, px_natural factor)
{
    size_t count = product->count + factor.count;
    uint32_t *digits = PX_NEW(pool, uint32_t, count);
    for (size_t f = 0; f < factor.count; f++) {
        uint64_t carry = 0;
        for (size_t i = 0; i < product->count; i++, carry /= BASE) {
            carry += digits[f + i] + (uint64_t)product->digits[i] * factor.digits[f];
            digits[f + i] = (uint32_t)(carry % BASE);
        }
        digits[f + product->count] = (uint32_t)carry;
    }
    while (count > 0 && digits[count - 1] == 0)
        count--;
    px_release(product->digits);
    *product = (px_natural){digits, count};
}

const char *px_natural_text(px_pool *pool, px_natural number)
{
    if (number.count == 0)
        return "0";
    char *text = px_alloc_text(pool, number.count * BASE_DIGITS + 1), *end = text;
    for (size_t i = number.count; i-- > 0;)
        end += snprintf(end, BASE_DIGITS + 1, "%0*u", end == text ? 1 : BASE_DIGITS,
                        number.digits[i] % BASE);
    return text;
}

static void scale(px_pool *pool, px_natural *product, uint64_t factor)
{
    const px_natural wide = px_natural_of(pool, factor);
    px_natural_multiply(pool, product, wide);
    px_release(wide.digits);
}

px_natural px_count_all(px_pool *pool, const px_sites *sites)
{
    uint32_t *sizes = PX_NEW(pool, uint32_t, sites->n_options);
    px_natural sum = {0};
    for (size_t s = 0; s < sites->n_spans; s++) {
        const size_t n_sites = px_site_sizes(sites, sites->spans[s], sizes);
        px_natural product = px_natural_of(pool, 1);
        uint64_t pending = 1; /* small factors are gathered first */
        for (size_t i = 0; i < n_sites; i++) {
            if (pending > UINT32_MAX) {
                scale(pool, &product, pending);
                pending = 1;
            }
            pending *= (uint64_t)sizes[i] + 1;
        }
        scale(pool, &product, pending);
        px_natural_add(pool, &sum, product);
        px_release(product.digits);
    }
    px_release(sizes);
    return sum;
}

px_listed px_count_listed(px_pool *scratch, const px_sites *sites, size_t most)
{
    uint32_t *sizes = PX_NEW(scratch, uint32_t, sites->n_options);
    px_listed listed = {0, 0};
    most = px_min(most, PX_MOST_TAKEN);
    for (size_t s = 0; s < sites->n_spans; s++) {
        const size_t n_sites = px_site_sizes(sites, sites->spans[s], sizes);
        double ways[PX_MOST_TAKEN + 1] = {1}; /* to take exactly so many */
        for (size_t i = 0; i < n_sites; i++)
            for (size_t k = most; k > 0; k--)
                ways[k] += ways[k - 1] * sizes[i];
        for (size_t k = 0; k <= most; k++) {
            listed.forms += ways[k];
            listed.changes += ways[k] * (double)(k + sites->n_halves);
        }
    }
    px_release(sizes);
    return listed;
}
