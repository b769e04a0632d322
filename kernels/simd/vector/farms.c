/* One group to a lane. Iteration counts are very uneven, so a lane takes the next group as soon as
 * its own has settled. An iteration on a small group is one chain of slow steps, so several teams
 * of lanes take each step in turn. */
#include <math.h>

#include "kernels/simd/vector/vector.h"

enum { BAND = 4, MOST_TEAMS = 3, LARGEST_IN_TEAMS = 8 };

#define PARTLY_UNROLLED _Pragma("GCC unroll 8")

typedef struct {
    floats *lambda, *psi, *phi, *zeta, *pairs;
} lane_models;

/* Rows first..first+height-1 of the triangle, each entry used for both of its places. zeta starts
 * from the diagonal, so that a dimer's two sums are the same to the last bit. */
SPECIALISED void multiply_band(lane_models m, size_t first, size_t height)
{
    const floats *rows[BAND];
    floats phi[BAND], zeta[BAND];
    UNROLLED
    for (size_t r = 0; r < height; r++) {
        rows[r] = m.pairs + (first + r) * (first + r - 1) / 2;
        zeta[r] = phi[r] = m.phi[first + r];
    }
    for (size_t j = 0; j < first; j++) {
        const floats column = m.phi[j];
        floats sum = m.zeta[j];
        UNROLLED
        for (size_t r = 0; r < height; r++) {
            const floats pair = f_load((const float *)(rows[r] + j));
            zeta[r] = f_mul_add(pair, column, zeta[r]);
            sum = f_mul_add(pair, phi[r], sum);
        }
        m.zeta[j] = sum;
    }
    UNROLLED
    for (size_t r = 1; r < height; r++) {
        UNROLLED
        for (size_t j = 0; j < r; j++) {
            zeta[r] = f_mul_add(rows[r][first + j], phi[j], zeta[r]);
            zeta[j] = f_mul_add(rows[r][first + j], phi[r], zeta[j]);
        }
    }
    UNROLLED
    for (size_t r = 0; r < height; r++)
        m.zeta[first + r] = zeta[r];
}

/* Sets phi. Returns the factor's variance. */
SPECIALISED floats weigh(lane_models m, size_t n)
{
    floats precision = f_all(1);
    PARTLY_UNROLLED
    for (size_t i = 0; i < n; i++) {
        m.phi[i] = m.lambda[i] / m.psi[i];
        precision += m.lambda[i] * m.phi[i];
    }
    return f_all(1) / precision;
}

SPECIALISED void multiply(lane_models m, size_t n)
{
    if (n % BAND == 1)
        multiply_band(m, 0, 1);
    else if (n % BAND == 2)
        multiply_band(m, 0, 2);
    else if (n % BAND == 3)
        multiply_band(m, 0, 3);
    for (size_t first = n % BAND; first < n; first += BAND)
        multiply_band(m, first, BAND);
}

/* Completes zeta. Returns the factor's second moment. */
SPECIALISED floats expect(lane_models m, size_t n, floats variance)
{
    floats sum = f_all(1);
    PARTLY_UNROLLED
    for (size_t i = 0; i < n; i++) {
        m.zeta[i] *= variance;
        sum += m.phi[i] * m.zeta[i];
    }
    return sum * variance;
}

/* Updates lambda and psi. Returns a bit for each lane that has settled. */
SPECIALISED uint64_t maximise(const px_farms_groups *groups, lane_models m, size_t n, floats moment)
{
    const bool is_legacy = groups->is_legacy;
    const floats alpha = f_all(groups->alpha), mu = f_all(groups->mu);
    const floats pull = f_all(is_legacy ? 0 : groups->alpha * groups->mu);
    const floats least = f_all((float)(is_legacy ? PX_FARMS_LEGACY_FLOOR : PX_FARMS_FLOOR));
    floats change = f_all(0), largest = f_all(0);
    PARTLY_UNROLLED
    for (size_t i = 0; i < n; i++) {
        const floats old = m.psi[i], prior = old * alpha;
        const floats lambda = f_mul_add(old, pull, m.zeta[i]) / (moment + prior);
        const floats slope = f_mul_add(prior, mu - lambda, -m.zeta[is_legacy ? 0 : i]);
        const floats psi = f_max(f_mul_add(lambda, slope, f_all(1)), least);
        m.lambda[i] = lambda;
        m.psi[i] = psi;
        change = f_max(change, f_max(psi - old, old - psi));
        largest = f_max(largest, old);
    }
    return f_less_bits(change, largest * f_all((float)PX_FARMS_SETTLED));
}

SPECIALISED void start_lane(lane_models m, size_t n, size_t lane, const float *correlations)
{
    PARTLY_UNROLLED
    for (size_t pair = 0; pair < n * (n - 1) / 2; pair++)
        ((float *)(m.pairs + pair))[lane] = correlations[pair];
    for (size_t i = 0; i < n; i++) {
        ((float *)(m.lambda + i))[lane] = (float)sqrt(1 - PX_FARMS_FIRST_PSI);
        ((float *)(m.psi + i))[lane] = (float)PX_FARMS_FIRST_PSI;
    }
}

SPECIALISED void score_lane(lane_models m, size_t n, size_t lane, float moment, bool is_legacy,
                            float *scores)
{
    float largest = -INFINITY;
    double sum = 0;
    for (size_t i = 0; i < n; i++) {
        largest = m.lambda[i][lane] > largest ? m.lambda[i][lane] : largest;
        sum += m.lambda[i][lane];
    }
    const float mean = (float)(sum / (double)n), scale = sqrtf(moment);
    scores[0] = mean / largest;
    for (size_t i = 0; i < n; i++)
        scores[1 + i] = m.lambda[i][lane] / largest;
    if (is_legacy)
        return;
    scores[n + 1] = mean * scale;
    for (size_t i = 0; i < n; i++)
        scores[n + 2 + i] = m.lambda[i][lane] * scale;
}

SPECIALISED lane_models team_in(floats *room, size_t n, size_t team)
{
    room += team * (4 * n + n * (n - 1) / 2);
    return (lane_models){room, room + n, room + 2 * n, room + 3 * n, room + 4 * n};
}

/* One iteration. Returns a bit for each lane that has finished. */
SPECIALISED uint64_t iterate(const px_farms_groups *groups, size_t n, floats *room, size_t n_teams,
                             floats *moments, floats *iterations)
{
    floats variances[MOST_TEAMS];
    for (size_t team = 0; team < n_teams; team++)
        variances[team] = weigh(team_in(room, n, team), n);
    for (size_t team = 0; team < n_teams; team++)
        multiply(team_in(room, n, team), n);
    for (size_t team = 0; team < n_teams; team++)
        moments[team] = expect(team_in(room, n, team), n, variances[team]);
    uint64_t done = 0;
    for (size_t team = 0; team < n_teams; team++) {
        iterations[team] += f_all(1);
        done |= (maximise(groups, team_in(room, n, team), n, moments[team]) |
                 f_less_bits(f_all(PX_FARMS_MOST_ITERATIONS - 1), iterations[team]))
                << team * N_FLOATS;
    }
    return done;
}

SPECIALISED void fit_all(px_farms_groups groups, size_t n, size_t most_teams, floats *room,
                         px_score_rows scores)
{
    const size_t n_pairs = n * (n - 1) / 2;
    size_t group_of[MOST_TEAMS * N_FLOATS];
    size_t next = px_min(groups.count, most_teams * N_FLOATS);
    for (size_t place = 0; place < px_round_up(next, N_FLOATS); place++) {
        group_of[place] = place % next; /* spare lanes get sound numbers too */
        start_lane(team_in(room, n, place / N_FLOATS), n, place % N_FLOATS,
                   groups.correlations + group_of[place] * n_pairs);
    }
    floats moments[MOST_TEAMS], iterations[MOST_TEAMS] = {0};
    for (uint64_t busy = ((uint64_t)1 << next) - 1; busy;) {
        const size_t n_teams =
            most_teams == 1 ? 1 : (size_t)(63 - __builtin_clzll(busy)) / N_FLOATS + 1;
        uint64_t done = iterate(&groups, n, room, n_teams, moments, iterations);
        for (done &= busy; done; done &= done - 1) {
            const size_t place = (size_t)__builtin_ctzll(done);
            const size_t team = place / N_FLOATS, lane = place % N_FLOATS;
            const lane_models m = team_in(room, n, team);
            score_lane(m, n, lane, moments[team][lane], groups.is_legacy,
                       scores.values + group_of[place] * scores.stride);
            if (next < groups.count) {
                start_lane(m, n, lane, groups.correlations + next * n_pairs);
                group_of[place] = next++;
                iterations[team][lane] = 0;
            } else {
                busy &= ~((uint64_t)1 << place);
            }
        }
    }
}

void VECTOR_NAME(farms)(const px_farms_groups *groups, float *room, px_score_rows scores)
{
    floats teams[MOST_TEAMS * LARGEST_IN_TEAMS * (LARGEST_IN_TEAMS + 7) / 2];
    const size_t n = groups->n;
    if (groups->count == 0)
        return;
    if (n == 2)
        fit_all(*groups, 2, MOST_TEAMS, teams, scores);
    else if (n == 3)
        fit_all(*groups, 3, MOST_TEAMS, teams, scores);
    else if (n == 4)
        fit_all(*groups, 4, MOST_TEAMS, teams, scores);
    else if (n == 5)
        fit_all(*groups, 5, MOST_TEAMS, teams, scores);
    else if (n == 6)
        fit_all(*groups, 6, 2, teams, scores);
    else if (n == 7)
        fit_all(*groups, 7, 2, teams, scores);
    else if (n == 8)
        fit_all(*groups, 8, 2, teams, scores);
    else
        fit_all(*groups, n, 1, (floats *)room, scores);
}
