/* ---- The search: a simplex method with bounded variables. Nothing that it finds is believed without a proof. ---- */

/* The variables are the factors, and then a slack for each state, which has to end at zero. */
#define ZC_COLUMNS (ZC_GENERATORS + ZC_STATES)
#define ZC_STEPS (100 + 10L * ZC_COLUMNS)
/* How far a factor may stray past its limit, and the least rate of improvement that is not taken for rounding. */
#define ZC_STRAY 1e-11
#define ZC_SLOPE 1e-12

struct zc_search {
    int states, inputs, factors, columns;
    /* The limit of every factor. */
    double limit;
    /* A state's row sums to a constant. An input's row says how that input changes, in widths. */
    double table[ZC_ROWS][ZC_COLUMNS];
    double values[ZC_COLUMNS];
    /* What each input lacks of its target, in widths. */
    double gap[ZC_INPUTS];
    /* For each state's row, the variable that follows the others, and 1 or -1 if that is above or below its range. */
    int basis[ZC_STATES], excess[ZC_STATES];
    /* The factors outside the basis that are being moved, and by how much. */
    int moving, movers[ZC_INPUTS];
    double moves[ZC_INPUTS];
    /* Late in a search, choices go to the first variable that qualifies (Bland's rule), which breaks cycles. */
    int is_late;
};

static double zc_abs(double x)
{
#ifdef __GNUC__
    return __builtin_fabs(x);
#else
    return x < 0 ? -x : x;
#endif
}

static double zc_min(double a, double b) { return a < b ? a : b; }
static double zc_max(double a, double b) { return a > b ? a : b; }
static double zc_clamp(double x, double low, double high) { return zc_min(zc_max(x, low), high); }
static int zc_is_finite(double x) { return zc_abs(x) <= DBL_MAX; }

static double zc_dot(const double *a, const double *b, int count)
{
    double sum = 0;
    for (int k = 0; k < count; k++) sum += a[k] * b[k];
    return sum;
}

static void zc_subtract(double *from, double weight, const double *row, int count)
{
    for (int k = 0; k < count; k++) from[k] -= weight * row[k];
}

/* The counts never pass their bounds. These say so to the compiler, and to a tool that bounds loops. */
static int zc_state_rows(const struct zc_search *s) { return s->states < ZC_STATES ? s->states : ZC_STATES; }
static int zc_input_rows(const struct zc_search *s) { return s->inputs < ZC_INPUTS ? s->inputs : ZC_INPUTS; }
static int zc_moving(const struct zc_search *s) { return s->moving < ZC_INPUTS ? s->moving : ZC_INPUTS; }

static double zc_limit(const struct zc_search *s, int j) { return j < s->factors ? s->limit : 0; }

static void zc_pivot(struct zc_search *s, int row, int column)
{
    const int states = zc_state_rows(s);
    const int inputs = zc_input_rows(s);
    double *own = s->table[row];
    const double reciprocal = 1 / own[column];
    for (int j = 0; j < s->columns; j++) own[j] *= reciprocal;
    own[column] = 1;
    for (int i = 0; i < states + inputs; i++)
        if (i != row && s->table[i][column] != 0) zc_subtract(s->table[i], s->table[i][column], own, s->columns);
    s->basis[row] = column;
}

/* Changes a variable outside the basis, and lets the basis and the inputs follow. */
static void zc_shift(struct zc_search *s, int column, double change)
{
    const int states = zc_state_rows(s);
    const int inputs = zc_input_rows(s);
    for (int i = 0; i < states; i++) s->values[s->basis[i]] -= s->table[i][column] * change;
    for (int i = 0; i < inputs; i++) s->gap[i] -= s->table[states + i][column] * change;
    s->values[column] += change;
}

/* The factor that gains most by a weighted sum of rows, of those that have room to move that way, or -1. */
static int zc_price(const struct zc_search *s, int first, int rows, const double *weights, double least, double *gain)
{
    const int states = zc_state_rows(s);
    int best = -1;
    for (int j = 0; j < s->factors; j++) {
        double sum = 0;
        int is_taken = 0;
        for (int i = 0; i < rows; i++) sum += weights[i] * s->table[first + i][j];
        if (!(zc_abs(sum) > least && (sum > 0 ? s->values[j] : -s->values[j]) < s->limit)) continue;
        for (int i = 0; i < states; i++) is_taken |= s->basis[i] == j;
        for (int k = 0; k < zc_moving(s); k++) is_taken |= s->movers[k] == j;
        if (is_taken) continue;
        best = j;
        *gain = sum;
        least = zc_abs(sum);
        if (s->is_late) break;
    }
    return best;
}

/* Makes the moves, or the share of them that the limits allow. Returns what blocks: a state's row, or the number of
 * states plus a mover's place, or -1. A variable that is out of range blocks only on coming back to it. */
static int zc_advance(struct zc_search *s)
{
    const int states = zc_state_rows(s);
    double speed[ZC_ROWS], room[ZC_ROWS], stop[ZC_ROWS];
    double reach = 1, share = 1, rank = -DBL_MAX;
    int variable[ZC_ROWS], blocker = -1;
    const int count = states + zc_moving(s);
    for (int c = 0; c < count; c++) {
        const int is_row = c < states;
        const int excess = is_row ? s->excess[c] : 0;
        const int j = variable[c] = is_row ? s->basis[c] : s->movers[c - states];
        double change = is_row ? 0 : s->moves[c - states];
        for (int k = 0; is_row && k < zc_moving(s); k++) change -= s->table[c][s->movers[k]] * s->moves[k];
        speed[c] = excess * change > 0 ? 0 : zc_abs(change);
        stop[c] = (excess ? excess > 0 : change > 0) ? zc_limit(s, j) : -zc_limit(s, j);
        room[c] = zc_max(change > 0 ? stop[c] - s->values[j] : s->values[j] - stop[c], 0);
        if (room[c] + ZC_STRAY < reach * speed[c]) reach = (room[c] + ZC_STRAY) / speed[c];
    }
    /* Harris's ratio test: of those that block first, give or take a stray, the fastest makes the steadiest pivot. */
    for (int c = 0; reach < 1 && c < count; c++) {
        const double own = s->is_late ? -variable[c] : speed[c];
        if (speed[c] > 0 && room[c] <= reach * speed[c] && own > rank) {
            blocker = c;
            rank = own;
        }
    }
    if (blocker >= 0) share = room[blocker] / speed[blocker];
    for (int k = 0; k < zc_moving(s); k++) zc_shift(s, s->movers[k], share * s->moves[k]);
    if (blocker >= 0) s->values[variable[blocker]] = stop[blocker];
    return blocker;
}

/* A quick look. If the other factors could not bring some row within its limit, gives that row's direction. */
static int zc_is_beyond_a_row(const struct zc_search *s, double *direction)
{
    const int states = zc_state_rows(s);
    for (int i = 0; i < states; i++) {
        double reach = ZC_STRAY;
        if (zc_abs(s->values[s->basis[i]]) <= 1) continue;
        for (int j = 0; j < s->factors; j++) reach += zc_abs(s->table[i][j]);
        if (zc_abs(s->values[s->basis[i]]) <= reach) continue;
        for (int k = 0; k < states; k++) direction[k] = s->table[i][s->factors + k];
        return 1;
    }
    return 0;
}

/* Spreads the state over all the factors, by one sweep of coordinate descent on their squares. That saves pivots. */
static void zc_spread(struct zc_search *s)
{
    const int states = zc_state_rows(s);
    for (int j = 0; j < s->factors; j++) {
        double pull = -s->values[j], stiffness = 1;
        int is_basic = 0;
        for (int i = 0; i < states; i++) {
            pull += s->table[i][j] * s->values[s->basis[i]];
            stiffness += s->table[i][j] * s->table[i][j];
            is_basic |= s->basis[i] == j;
        }
        if (is_basic) continue;
        zc_shift(s, j, zc_clamp(pull / stiffness, -s->limit - s->values[j], s->limit - s->values[j]));
    }
}

/* Brings every variable within its limit and returns 1, or gives a direction in which the state seems to lie beyond. */
static int zc_enter(struct zc_search *s, double *direction)
{
    const int states = zc_state_rows(s);
    if (zc_is_beyond_a_row(s, direction)) return 0;
    zc_spread(s);
    for (int i = 0; i < states; i++) direction[i] = 0;
    for (long step = 0; step < ZC_STEPS; step++) {
        double weights[ZC_STATES] = {0}, gain = 0;
        int is_inside = 1, column, blocker;
        s->is_late = step > ZC_STEPS / 2;
        s->moving = 0;
        for (int i = 0; i < states; i++) {
            const double value = s->values[s->basis[i]];
            s->excess[i] = zc_abs(value) - zc_limit(s, s->basis[i]) <= 2 * ZC_STRAY ? 0 : value > 0 ? 1 : -1;
            weights[i] = s->excess[i];
            is_inside &= !s->excess[i];
        }
        if (is_inside) return 1;
        column = zc_price(s, 0, states, weights, ZC_SLOPE, &gain);
        if (column < 0) {
            for (int i = 0; i < states; i++) zc_subtract(direction, weights[i], s->table[i] + s->factors, states);
            return 0;
        }
        /* A factor cannot go as far as 4, so something blocks. */
        s->moving = 1;
        s->movers[0] = column;
        s->moves[0] = gain > 0 ? 4 : -4;
        blocker = zc_advance(s);
        if (blocker >= 0 && blocker < states) zc_pivot(s, blocker, column);
    }
    return 0;
}

/* Sets the moves that close most of the gap, by Gram-Schmidt, and gives what they leave of it. */
static void zc_least_squares(struct zc_search *s, double *rest)
{
    const int states = zc_state_rows(s);
    const int inputs = zc_input_rows(s);
    double columns[ZC_INPUTS][ZC_INPUTS] = {{0}}, overlaps[ZC_INPUTS][ZC_INPUTS] = {{0}}, squares[ZC_INPUTS] = {0};
    const int count = zc_moving(s);
    for (int i = 0; i < inputs; i++) rest[i] = s->gap[i];
    for (int k = 0; k < count; k++) {
        for (int i = 0; i < inputs; i++) columns[k][i] = s->table[states + i][s->movers[k]];
        for (int done = 0; done < k; done++) {
            overlaps[done][k] = zc_dot(columns[done], columns[k], ZC_INPUTS) / squares[done];
            zc_subtract(columns[k], overlaps[done][k], columns[done], ZC_INPUTS);
        }
        squares[k] = zc_dot(columns[k], columns[k], ZC_INPUTS);
        if (!(squares[k] > 1e-30)) squares[k] = 1;
        s->moves[k] = 0;
    }
    /* The second pass makes a small rest accurate, relative to its own size. */
    for (int pass = 0; pass < 2; pass++)
        for (int k = 0; k < count; k++) {
            const double weight = zc_dot(columns[k], rest, inputs) / squares[k];
            zc_subtract(rest, weight, columns[k], inputs);
            s->moves[k] += weight;
        }
    for (int k = count - 1; k >= 0; k--)
        for (int later = k + 1; later < count; later++) s->moves[k] -= overlaps[k][later] * s->moves[later];
}

/* After zc_enter, keeps the state and makes the gap least, by an active-set method. */
static void zc_approach(struct zc_search *s)
{
    const int states = zc_state_rows(s);
    const int inputs = zc_input_rows(s);
    for (long step = 0; step < ZC_STEPS; step++) {
        double rest[ZC_INPUTS] = {0}, size = 0, gain = 0;
        int blocker, place = 0;
        s->is_late = step > ZC_STEPS / 2;
        zc_least_squares(s, rest);
        blocker = zc_moving(s) ? zc_advance(s) : -1;
        if (blocker < 0) {
            int column;
            for (int i = 0; i < inputs; i++) size += zc_abs(rest[i]);
            if (zc_moving(s) >= inputs || !(size > 1e-17)) return;
            column = zc_price(s, states, inputs, rest, size * ZC_SLOPE, &gain);
            if (column < 0) return;
            s->movers[s->moving++] = column;
            continue;
        }
        if (blocker < states) {
            const double *row = s->table[blocker];
            for (int k = 1; k < zc_moving(s); k++)
                if (zc_abs(row[s->movers[k]]) > zc_abs(row[s->movers[place]])) place = k;
            zc_pivot(s, blocker, s->movers[place]);
        } else {
            place = blocker - states;
        }
        s->movers[place] = s->movers[--s->moving];
    }
}
