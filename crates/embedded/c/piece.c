/* ---- One piece, and the proofs. ----
 *
 * A sum of k products is off by at most about k * DBL_EPSILON / 2 times the sum of their sizes. Each bound here allows
 * twice that and more, which also covers its own rounding and that of the certificate's numbers. It holds for every
 * real number that rounds to a given double. Each proof is written so that a NaN fails it. */

/* More than all that underflow can lose. */
#define ZC_UNDERFLOW 1e-200
/* The search keeps this far from the limits of the factors, so that its result can be proved. */
#define ZC_MARGIN 1e-9
/* A piece is passed over if it cannot come nearer by this many widths. */
#define ZC_NO_GAIN 1e-8

enum zc_verdict { ZC_NO, ZC_YES, ZC_OPEN };

struct zc_query {
    /* The state with its angles turned, and a bound on the error of that. */
    double state[ZC_STATES], error[ZC_STATES];
    const double *wanted;
    /* The wanted inputs, pulled in if they are very far off. */
    double goal[ZC_INPUTS];
};

static double zc_offset(const struct zc_piece *piece, int row, double value)
{
    return (value - piece->rows[row][0]) * piece->rows[row][1];
}

/* Bounds the error of offset - generators * factors in a coupled row. */
static double zc_noise(const struct zc_piece *piece, const struct zc_query *query, int row, double offset)
{
    const double unit = (ZC_ROWS + 8.0 + piece->generators) * DBL_EPSILON;
    const double error = 2 * DBL_EPSILON * zc_abs(piece->rows[row][0]) + (row < ZC_STATES ? query->error[row] : 0);
    return unit * (1 + zc_abs(offset)) + error * piece->rows[row][1] + ZC_UNDERFLOW;
}

/* Proves that the state and these inputs lie in the zonotope: the factors have room to remove their residual. */
static int zc_holds(const struct zc_piece *piece, const struct zc_query *query, const double *inputs,
                    const double *factors)
{
    const double *generators = zc_generators + piece->first;
    double residual = 0;
    for (int row = 0; row < ZC_ROWS; row++) {
        double offset, bound;
        if (!piece->is_coupled[row]) continue;
        offset = zc_offset(piece, row, row < ZC_STATES ? query->state[row] : inputs[row - ZC_STATES]);
        bound = zc_abs(offset - zc_dot(generators, factors, piece->generators)) + zc_noise(piece, query, row, offset);
        if (!zc_is_finite(bound)) return 0;
        residual = zc_max(residual, bound);
        generators += piece->generators;
    }
    for (int k = 0; k < piece->generators; k++)
        if (!(zc_abs(factors[k]) + (double)piece->gain * residual < 1)) return 0;
    return piece->gain > 0;
}

/* Proves that the state is outside: it lies beyond the zonotope's support in a direction of the coupled states. */
static int zc_separates(const struct zc_piece *piece, const struct zc_query *query, const double *direction)
{
    const double *generators = zc_generators + piece->first;
    double height = 0, support = ZC_UNDERFLOW;
    int states = 0;
    for (int row = 0; row < ZC_STATES; row++) {
        double offset;
        if (!piece->is_coupled[row]) continue;
        offset = zc_offset(piece, row, query->state[row]);
        height += direction[states] * offset;
        support += 2 * zc_abs(direction[states]) * zc_noise(piece, query, row, offset);
        states++;
    }
    for (int k = 0; k < piece->generators; k++) {
        double sum = 0;
        for (int i = 0; i < states; i++) sum += direction[i] * generators[(long)i * piece->generators + k];
        support += zc_abs(sum);
    }
    return zc_is_finite(height) && zc_abs(height) > support;
}

/* Whether the states that are not coupled lie in their intervals. */
static enum zc_verdict zc_within_intervals(const struct zc_piece *piece, const struct zc_query *query)
{
    enum zc_verdict verdict = ZC_YES;
    for (int row = 0; row < ZC_STATES; row++) {
        const double x = query->state[row], error = query->error[row];
        const double low = piece->rows[row][0], high = piece->rows[row][1];
        double doubt;
        if (piece->is_coupled[row] || (low <= x - error && x + error <= high)) continue;
        doubt = error + 4 * DBL_EPSILON * zc_abs(x) + ZC_UNDERFLOW;
        if (x + doubt < low || x - doubt > high) return ZC_NO;
        verdict = ZC_OPEN;
    }
    return verdict;
}

/* Starts a search, from the factors that reach the state with the largest generators alone. */
static void zc_start(struct zc_search *s, const struct zc_piece *piece, const struct zc_query *query)
{
    const double *generators = zc_generators + piece->first;
    s->factors = piece->generators;
    s->states = s->inputs = 0;
    for (int j = 0; j < ZC_COLUMNS; j++) s->values[j] = 0;
    for (int row = 0; row < ZC_ROWS; row++) {
        double *own = s->table[s->states + s->inputs], weight = 1;
        if (!piece->is_coupled[row]) continue;
        for (int j = 0; j < ZC_STATES; j++) own[s->factors + j] = 0;
        if (row < ZC_STATES) {
            const int slack = s->basis[s->states] = s->factors + s->states;
            own[slack] = 1;
            s->values[slack] = zc_offset(piece, row, query->state[row]);
            s->states++;
        } else {
            weight = 1 / (zc_inputs[row - ZC_STATES].width * piece->rows[row][1]);
            s->gap[s->inputs++] = zc_offset(piece, row, query->goal[row - ZC_STATES]) * weight;
        }
        for (int j = 0; j < s->factors; j++) own[j] = generators[j] * weight;
        generators += s->factors;
    }
    s->columns = s->factors + s->states;
    for (int i = 0; i < zc_state_rows(s); i++) {
        int largest = 0;
        for (int j = 1; j < s->factors; j++)
            if (zc_abs(s->table[i][j]) > zc_abs(s->table[i][largest])) largest = j;
        if (!(zc_abs(s->table[i][largest]) > ZC_STRAY)) continue;
        zc_pivot(s, i, largest);
        zc_shift(s, s->factors + i, -s->values[s->factors + i]);
    }
}

/* Sets the coupled inputs to the wanted ones or else to those that the factors give, and proves the pair. */
static int zc_prove(const struct zc_piece *piece, const struct zc_query *query, const struct zc_search *s,
                    double *inputs)
{
    const double *generators = zc_generators + piece->first + (long)s->states * s->factors;
    for (int i = 0; i < ZC_INPUTS; i++)
        if (piece->is_coupled[ZC_STATES + i]) inputs[i] = query->wanted[i];
    if (zc_holds(piece, query, inputs, s->values)) return 1;
    for (int row = ZC_STATES; row < ZC_ROWS; row++) {
        if (!piece->is_coupled[row]) continue;
        inputs[row - ZC_STATES] = piece->rows[row][0] + zc_dot(generators, s->values, s->factors) / piece->rows[row][1];
        generators += s->factors;
    }
    return zc_holds(piece, query, inputs, s->values);
}

/* With ZC_YES, gives the nearest inputs that the piece is proved to allow. ZC_NO is proved too. */
static enum zc_verdict zc_choose(const struct zc_piece *piece, const struct zc_query *query, double *inputs)
{
    /* A narrower margin reaches states nearer to the edge. A wider one absorbs what a long search loses to rounding. */
    static const double margins[3] = {ZC_MARGIN, ZC_MARGIN / 20, ZC_MARGIN * 100};
    enum zc_verdict verdict = zc_within_intervals(piece, query);
    struct zc_search search;
    double noise = 0;
    if (verdict == ZC_NO) return ZC_NO;
    for (int row = 0; row < ZC_ROWS; row++) {
        const double low = piece->rows[row][0], high = piece->rows[row][1];
        if (piece->is_coupled[row]) {
            noise = zc_max(noise, zc_noise(piece, query, row, 1));
        } else if (row >= ZC_STATES) {
            inputs[row - ZC_STATES] = zc_clamp(query->wanted[row - ZC_STATES], low, high);
            if (low > high) verdict = ZC_OPEN;
        }
    }
    /* Without coupled rows there is no noise, and the intervals are the whole piece. */
    if (noise == 0) return verdict;
    if (piece->generators == 0) return ZC_OPEN;
    for (int attempt = 0; attempt < 3; attempt++) {
        double direction[ZC_STATES] = {0};
        search.limit = 1 - zc_min(margins[attempt] + 2 * (double)piece->gain * noise, 0.5);
        zc_start(&search, piece, query);
        if (zc_enter(&search, direction)) {
            zc_approach(&search);
            if (zc_prove(piece, query, &search, inputs)) return verdict;
        } else if (zc_separates(piece, query, direction)) {
            return ZC_NO;
        }
    }
    return ZC_OPEN;
}

/* The squared distance from the goal, less that of the nearest point within the bounds, which would cancel badly. */
static double zc_score(const struct zc_query *query, const double *inputs)
{
    double sum = 0;
    for (int i = 0; i < ZC_INPUTS; i++) {
        const double goal = query->goal[i], width = zc_inputs[i].width;
        const double anchor = zc_clamp(goal, zc_inputs[i].low, zc_inputs[i].high);
        sum += (inputs[i] - anchor) / width * (((inputs[i] - goal) + (anchor - goal)) / width);
    }
    return sum;
}

/* About the least score that the piece can have, or -DBL_MAX if it may allow the wanted inputs. */
static double zc_promise(const struct zc_piece *piece, const struct zc_query *query)
{
    double best[ZC_INPUTS];
    int may_pass = 1;
    for (int i = 0; i < ZC_INPUTS; i++) {
        const int row = ZC_STATES + i;
        double low = piece->rows[row][0], high = piece->rows[row][1], inset = 0;
        if (piece->is_coupled[row]) {
            const double centre = low, unscale = 1 / high, spread = piece->trends[i][ZC_STATES];
            const double radius = piece->radii[i];
            double middle = 0;
            for (int j = 0; j < ZC_STATES; j++)
                middle += (double)piece->trends[i][j] * zc_offset(piece, j, query->state[j]);
            low = zc_max(centre + zc_max(middle - spread, -radius) * unscale, zc_inputs[i].low);
            high = zc_min(centre + zc_min(middle + spread, radius) * unscale, zc_inputs[i].high);
            inset = zc_clamp((high - low) / 2, 0, ZC_NO_GAIN * zc_inputs[i].width);
        }
        may_pass &= low <= query->wanted[i] && query->wanted[i] <= high;
        best[i] = zc_clamp(query->goal[i], low + inset, high - inset);
    }
    return may_pass ? -DBL_MAX : zc_score(query, best);
}
