#include "kernels/mpc/masses.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "kernels/base/text.h"

/* The averages of the first seven are those that reproduce Skinner et al. 2016; with Unimod's,
 * proteins come out 14 ppm lighter. The others serve for ligands. */
static const struct {
    const char *symbol;
    px_mass mass;
} ELEMENTS[] = {
    {"H", {1.007825035, 1.00794}},    {"C", {12, 12.011}},
    {"N", {14.003074, 14.00674}},     {"O", {15.99491463, 15.9994}},
    {"S", {31.9720707, 32.066}},      {"P", {30.973762, 30.973762}},
    {"Se", {79.9165196, 78.96}},      {"F", {18.9984032, 18.9984032}},
    {"Na", {22.9897693, 22.9897693}}, {"Mg", {23.9850417, 24.305}},
    {"Cl", {34.9688527, 35.453}},     {"K", {38.9637067, 39.0983}},
    {"Ca", {39.962591, 40.078}},      {"Mn", {54.9380451, 54.9380451}},
    {"Fe", {55.9349375, 55.845}},     {"Co", {58.933195, 58.933195}},
    {"Ni", {57.9353429, 58.6934}},    {"Cu", {62.9295975, 63.546}},
    {"Zn", {63.9291422, 65.38}},      {"Br", {78.9183371, 79.904}},
    {"Mo", {97.9054082, 95.95}},      {"I", {126.904473, 126.904473}},
};

bool px_formula_mass(const char *formula, px_mass *mass)
{
    *mass = (px_mass){0, 0};
    bool any = false;
    for (formula += strspn(formula, " "); *formula; formula += strspn(formula, " "), any = true) {
        const size_t length = formula[1] >= 'a' && formula[1] <= 'z' ? 2 : 1;
        size_t element = 0;
        while (element < PX_COUNT(ELEMENTS) &&
               (strlen(ELEMENTS[element].symbol) != length ||
                strncmp(ELEMENTS[element].symbol, formula, length) != 0))
            element++;
        if (element == PX_COUNT(ELEMENTS))
            return false;
        formula += length;
        double count = 1;
        if (px_is_digit(formula[*formula == '-'])) {
            char *end;
            count = (double)strtol(formula, &end, 10);
            formula = end;
        }
        mass->mono += count * ELEMENTS[element].mass.mono;
        mass->average += count * ELEMENTS[element].mass.average;
    }
    return any;
}

px_residue_masses px_residue_masses_new(void)
{
    static const char *const formulas[] = {
        "A C3H5NO",     "C C3H5NOS", "D C4H5NO3",   "E C5H7NO3",  "F C9H9NO",  "G C2H3NO",
        "H C6H7N3O",    "I C6H11NO", "K C6H12N2O",  "L C6H11NO",  "M C5H9NOS", "N C4H6N2O2",
        "O C12H19N3O2", "P C5H7NO",  "Q C5H8N2O2",  "R C6H12N4O", "S C3H5NO2", "T C4H7NO2",
        "U C3H5NOSe",   "V C5H9NO",  "W C11H10N2O", "Y C9H9NO2"};
    px_residue_masses masses;
    for (size_t letter = 0; letter < PX_COUNT(masses.of); letter++)
        masses.of[letter] = (px_mass){NAN, NAN};
    for (size_t i = 0; i < PX_COUNT(formulas); i++)
        px_formula_mass(formulas[i] + 1, &masses.of[(size_t)formulas[i][0]]);
    px_formula_mass("H2O", &masses.water);
    px_formula_mass("C2H2O", &masses.acetyl);
    return masses;
}

px_mass px_chain_mass(const px_residue_masses *masses, const char *residues, size_t length)
{
    /* In one loop, GCC passes the pair of sums through memory at every residue. */
    px_mass sum = masses->water;
    for (size_t i = 0; i < length; i++)
        sum.mono += masses->of[residues[i] & 127].mono;
    for (size_t i = 0; i < length; i++)
        sum.average += masses->of[residues[i] & 127].average;
    return sum;
}
