/* ---- The whole envelope. ---- */

#define ZC_TURN 6.283185307179586
/* A larger angle is undecided. */
#define ZC_LARGEST_ANGLE 1e9
/* Wanted inputs further than this many widths from the middle of their bounds are pulled in to it. */
#define ZC_FAR 1e6
/* The most pieces that are kept waiting, so that the most promising can be tried first. */
#define ZC_WAITING 16

enum zc_status { ZC_PASSED, ZC_CHANGED, ZC_OUTSIDE, ZC_ENDED, ZC_UNDECIDED, ZC_NOT_FINITE };

struct zc_best {
    enum zc_status status;
    double score, inputs[ZC_INPUTS];
};

static void zc_aim(struct zc_query *query, const double *wanted)
{
    double offsets[ZC_INPUTS], furthest = 0;
    query->wanted = wanted;
    for (int i = 0; i < ZC_INPUTS; i++) {
        const double middle = (zc_inputs[i].low + zc_inputs[i].high) / 2;
        offsets[i] = zc_clamp((wanted[i] - middle) / zc_inputs[i].width, -DBL_MAX, DBL_MAX);
        furthest = zc_max(furthest, zc_abs(offsets[i]));
    }
    for (int i = 0; i < ZC_INPUTS; i++) {
        query->goal[i] = wanted[i];
        if (furthest > ZC_FAR && zc_abs(offsets[i]) > 1) {
            const double length = zc_max(zc_abs(offsets[i]) / furthest * ZC_FAR, 1) * zc_inputs[i].width;
            query->goal[i] = (zc_inputs[i].low + zc_inputs[i].high) / 2 + (offsets[i] > 0 ? length : -length);
        }
    }
}

static void zc_try(const struct zc_piece *piece, const struct zc_query *query, struct zc_best *best)
{
    double inputs[ZC_INPUTS] = {0}, score;
    const enum zc_verdict verdict = zc_choose(piece, query, inputs);
    int is_wanted = 1;
    if (verdict == ZC_OPEN && best->status == ZC_OUTSIDE) best->status = ZC_UNDECIDED;
    if (verdict != ZC_YES) return;
    for (int i = 0; i < ZC_INPUTS; i++) is_wanted &= inputs[i] == query->wanted[i];
    score = zc_score(query, inputs);
    if (!is_wanted && best->status == ZC_CHANGED && !(score < best->score)) return;
    best->status = is_wanted ? ZC_PASSED : ZC_CHANGED;
    best->score = score;
    for (int i = 0; i < ZC_INPUTS; i++) best->inputs[i] = inputs[i];
}

/* Tries the pieces whose boxes may hold the state. None is passed over until there is an answer. */
static void zc_visit(const struct zc_query *query, struct zc_best *best)
{
    /* By decreasing promise, so the best is last. */
    const struct zc_piece *waiting[ZC_WAITING];
    double promises[ZC_WAITING];
    int count = 0;
    /* Rounding keeps order, so a comparison in floats loses no box. */
    float low[ZC_STATES], high[ZC_STATES];
    for (int i = 0; i < ZC_STATES; i++) {
        low[i] = (float)zc_clamp(query->state[i] - query->error[i], -(double)FLT_MAX, (double)FLT_MAX);
        high[i] = (float)zc_clamp(query->state[i] + query->error[i], -(double)FLT_MAX, (double)FLT_MAX);
    }
    for (long k = 0; k < ZC_BOXES && best->status != ZC_PASSED;) {
        const struct zc_box *box = &zc_boxes[k];
        int meets = 1;
        for (int i = 0; i < ZC_STATES; i++) meets &= (box->sides[i][0] <= high[i]) & (low[i] <= box->sides[i][1]);
        k = !meets && box->link > 0 ? box->link : k + 1;
        if (meets && box->link <= 0) {
            const struct zc_piece *piece = &zc_pieces[-box->link];
            const double promise = zc_promise(piece, query);
            int place = count++;
            for (; place > 0 && promises[place - 1] < promise; place--) {
                waiting[place] = waiting[place - 1];
                promises[place] = promises[place - 1];
            }
            waiting[place] = piece;
            promises[place] = promise;
        }
        while (count > (k < ZC_BOXES ? ZC_WAITING - 1 : 0) && best->status != ZC_PASSED) {
            count--;
            if (best->status == ZC_CHANGED && promises[count] >= best->score) count = 0;
            else zc_try(waiting[count], query, best);
        }
    }
}

/* Takes whole turns off an angle. The error covers the constant, the product, the difference and its own use. */
static void zc_turn(struct zc_query *query, const double *state, int i, long turns)
{
    query->state[i] = state[i] - (double)turns * ZC_TURN;
    query->error[i] = turns ? 2 * DBL_EPSILON * (zc_abs(state[i]) + 2 * zc_abs(query->state[i])) : 0;
}

/* Visits the state at each combination of turns that brings it among the pieces. */
static enum zc_status zc_nearest(const double *state, const double *wanted, double *inputs)
{
    struct zc_query query;
    struct zc_best best = {ZC_OUTSIDE, 0, {0}};
    long first[ZC_STATES], counts[ZC_STATES], combinations = 1;
    zc_aim(&query, wanted);
    for (int i = 0; i < ZC_STATES; i++) {
        const double low = zc_boxes[0].sides[i][0], high = zc_boxes[0].sides[i][1];
        long least;
        first[i] = 0;
        counts[i] = zc_turns[i] == 0;
        if (zc_turns[i] == 0) continue;
        if (zc_abs(state[i]) > ZC_LARGEST_ANGLE) return ZC_UNDECIDED;
        least = (long)((state[i] - high) / ZC_TURN) - 1;
        for (long turns = least; turns < least + zc_turns[i]; turns++) {
            zc_turn(&query, state, i, turns);
            if (query.state[i] - query.error[i] > high || query.state[i] + query.error[i] < low) continue;
            if (counts[i]++ == 0) first[i] = turns;
        }
        combinations *= counts[i];
    }
    for (long combination = 0; combination < combinations; combination++) {
        long rest = combination;
        for (int i = 0; i < ZC_STATES; i++) {
            zc_turn(&query, state, i, counts[i] > 1 ? first[i] + rest % counts[i] : first[i]);
            if (counts[i] > 1) rest /= counts[i];
        }
        zc_visit(&query, &best);
    }
    for (int i = 0; best.status <= ZC_CHANGED && i < ZC_INPUTS; i++) inputs[i] = best.inputs[i];
    return best.status;
}

static int zc_filter(const double *state, const double *wanted, double *inputs)
{
    enum zc_status status;
    enum zc_verdict has_ended;
    for (int row = 0; row < ZC_ROWS; row++)
        if (!zc_is_finite(row < ZC_STATES ? state[row] : wanted[row - ZC_STATES])) return ZC_NOT_FINITE;
    status = zc_nearest(state, wanted, inputs);
    if (status != ZC_OUTSIDE) return (int)status;
    has_ended = zc_has_ended(state);
    return has_ended == ZC_YES ? ZC_ENDED : has_ended == ZC_NO ? ZC_OUTSIDE : ZC_UNDECIDED;
}

/* ---- Recovery. Nothing here is proved. ---- */

#define ZC_HALVINGS 10

static double zc_centre(const struct zc_piece *piece, int row)
{
    return piece->is_coupled[row] ? piece->rows[row][0] : (piece->rows[row][0] + piece->rows[row][1]) / 2;
}

/* The way from a piece's centre to the state, along one axis. An angle takes the short way round. */
static double zc_way(const struct zc_piece *piece, const double *state, int i)
{
    const double way = state[i] - zc_centre(piece, i);
    if (zc_turns[i] == 0) return zc_clamp(way, -1e100, 1e100);
    if (zc_abs(way) > ZC_LARGEST_ANGLE) return 0;
    return way - ZC_TURN * (double)(long)(way / ZC_TURN + (way > 0 ? 0.5 : -0.5));
}

/* Goes from the nearest centre of a piece towards the state, as far as the envelope reaches, and carries on the change
 * in the inputs that the envelope asks for on that way. */
static int zc_recover(const double *state, const double *wanted, double *inputs)
{
    const int status = zc_filter(state, wanted, inputs);
    const struct zc_piece *anchor = zc_pieces;
    double least = DBL_MAX, inside = 0, outside = 1, central[ZC_INPUTS];
    if (status != ZC_OUTSIDE && status != ZC_UNDECIDED) return status;
    for (long k = 0; k < ZC_PIECES; k++) {
        double distance = 0;
        for (int i = 0; i < ZC_STATES; i++) {
            const double part = zc_way(&zc_pieces[k], state, i) / zc_spans[i];
            distance += part * part;
        }
        if (distance < least) {
            least = distance;
            anchor = &zc_pieces[k];
        }
    }
    for (int i = 0; i < ZC_INPUTS; i++) inputs[i] = central[i] = zc_centre(anchor, ZC_STATES + i);
    for (int halving = 0; halving < ZC_HALVINGS; halving++) {
        const double share = (inside + outside) / 2;
        double point[ZC_STATES];
        for (int i = 0; i < ZC_STATES; i++) point[i] = zc_centre(anchor, i) + share * zc_way(anchor, state, i);
        if (zc_nearest(point, central, inputs) <= ZC_CHANGED) inside = share;
        else outside = share;
    }
    for (int i = 0; i < ZC_INPUTS; i++) {
        if (inside > 0 && zc_inputs[i].may_extrapolate) inputs[i] = central[i] + (inputs[i] - central[i]) / inside;
        inputs[i] = zc_clamp(inputs[i], zc_inputs[i].low, zc_inputs[i].high);
    }
    return status;
}

/* ---- The entry points. A plant without inputs has a stand-in in the tables, which its caller never sees. ---- */

int zonocert_filter(const double *state, const double *wanted, double *inputs)
{
    double none = 0;
    return ZC_PLANT_INPUTS ? zc_filter(state, wanted, inputs) : zc_filter(state, &none, &none);
}

int zonocert_recover(const double *state, const double *wanted, double *inputs)
{
    double none = 0;
    return ZC_PLANT_INPUTS ? zc_recover(state, wanted, inputs) : zc_filter(state, &none, &none);
}
