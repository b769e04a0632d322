#include <math.h>

#include "kernels/mpc/masses.h"
#include "tests/support/harness.h"

static void formulas_are_read_in_every_spelling(px_pool *pool)
{
    (void)pool;
    px_mass mass;
    CHECK(px_formula_mass("H1 O3 P1", &mass) && is_near(mass.mono, 79.966331, 1e-6), "phosphate");
    CHECK(px_formula_mass("H-1N-1O", &mass) && is_near(mass.mono, 0.984016, 1e-6), "deamidation");
    CHECK(px_formula_mass("SeS", &mass) && is_near(mass.average, 78.96 + 32.066, 1e-9),
          "two letters");
    const char *const wrong[] = {"", " ", "Xx2", "c2", "2C", "C-", "C2.5"};
    for (size_t i = 0; i < PX_COUNT(wrong); i++)
        CHECK(!px_formula_mass(wrong[i], &mass), "'%s' was accepted", wrong[i]);
}

static void a_chain_weighs_what_its_formula_does(px_pool *pool)
{
    (void)pool;
    const px_residue_masses masses = px_residue_masses_new();
    const px_mass angiotensin = px_chain_mass(&masses, "DRVYIHPF", 8);
    px_mass formula;
    REQUIRE(px_formula_mass("C50H71N13O12", &formula), "angiotensin II");
    CHECK(is_near(angiotensin.mono, formula.mono, 1e-9), "%.9f", angiotensin.mono);
    CHECK(is_near(angiotensin.average, formula.average, 1e-9), "%.9f", angiotensin.average);
    for (const char *letter = "BJXZ*a"; *letter; letter++)
        CHECK(isnan(px_chain_mass(&masses, letter, 1).mono), "%c has a mass", *letter);
}

TEST_MAIN(TEST(formulas_are_read_in_every_spelling), TEST(a_chain_weighs_what_its_formula_does))
