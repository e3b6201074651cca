/* ---- Whether `until` holds, in interval arithmetic. ---- */

/* ZC_YES: the number lies between the ends. ZC_NO: it is certainly undefined. ZC_OPEN: nothing is known. */
struct zc_range {
    enum zc_verdict is_defined;
    double low, high;
};

/* The interval between two results, each of which is off by less than a share of its size plus an amount. */
static struct zc_range zc_between(double a, double b, double share, double amount)
{
    struct zc_range range;
    range.low = zc_min(a - zc_abs(a) * share, b - zc_abs(b) * share) - amount;
    range.high = zc_max(a + zc_abs(a) * share, b + zc_abs(b) * share) + amount;
    range.is_defined = zc_is_finite(a) && zc_is_finite(b) && zc_is_finite(range.high - range.low) ? ZC_YES : ZC_OPEN;
    return range;
}

static struct zc_range zc_lacking(enum zc_verdict is_defined)
{
    struct zc_range range = {is_defined, 0, 0};
    return range;
}

/* The same for the results at the four corners of a box. */
static struct zc_range zc_corners(double a, double b, double c, double d, double share)
{
    if (!zc_is_finite(a + b + c + d)) return zc_lacking(ZC_OPEN);
    return zc_between(zc_min(zc_min(a, b), zc_min(c, d)), zc_max(zc_max(a, b), zc_max(c, d)), share, DBL_MIN);
}

#if ZC_UNTIL_CALLS
/* The error allowed to the functions of <math.h>, which is some thousand times their usual one. */
#define ZC_LIBRARY 1e-12

static struct zc_range zc_call(enum zc_operation operation, struct zc_range a, struct zc_range b)
{
    const double swing = 2 * (a.high - a.low) + ZC_LIBRARY;
    switch (operation) {
    case ZC_SIN: return zc_between(sin(a.low), sin(a.low), 0, swing + ZC_LIBRARY * zc_abs(a.low));
    case ZC_COS: return zc_between(cos(a.low), cos(a.low), 0, swing + ZC_LIBRARY * zc_abs(a.low));
    case ZC_ATAN: return zc_between(atan(a.low), atan(a.high), ZC_LIBRARY, DBL_MIN);
    case ZC_TANH: return zc_between(tanh(a.low), tanh(a.high), ZC_LIBRARY, DBL_MIN);
    case ZC_EXP:
        if (a.high > 700) return zc_lacking(ZC_OPEN);
        return zc_between(a.low < -700 ? 0 : exp(a.low), exp(zc_max(a.high, -700)), ZC_LIBRARY, 0);
    case ZC_LOG:
        if (a.low <= 0) return zc_lacking(a.high <= 0 ? ZC_NO : ZC_OPEN);
        return zc_between(log(a.low), log(a.high), ZC_LIBRARY, DBL_MIN);
    case ZC_SQRT:
        if (a.low < 0) return zc_lacking(a.high < 0 ? ZC_NO : ZC_OPEN);
        return zc_between(sqrt(a.low), sqrt(a.high), ZC_LIBRARY, 0);
    default:
        if (a.low < 0 || (a.low == 0 && b.low <= 0)) return zc_lacking(a.high < 0 ? ZC_NO : ZC_OPEN);
        return zc_corners(pow(a.low, b.low), pow(a.low, b.high), pow(a.high, b.low), pow(a.high, b.high), ZC_LIBRARY);
    }
}
#endif

static struct zc_range zc_apply(const struct zc_step *step, struct zc_range a, struct zc_range b)
{
    const double rounding = 2 * DBL_EPSILON;
    const int is_undefined = a.is_defined == ZC_NO || b.is_defined == ZC_NO;
    const int is_known = a.is_defined == ZC_YES && b.is_defined == ZC_YES;
    struct zc_range product;
    if (step->operation == ZC_AT_MOST) {
        /* A comparison is false where a side is undefined. */
        const int may_hold = !is_undefined && !(is_known && a.low > b.high);
        return zc_between(is_known && a.high <= b.low, may_hold, 0, 0);
    }
    if (!is_known) return zc_lacking(is_undefined ? ZC_NO : ZC_OPEN);
    switch (step->operation) {
    case ZC_NEGATE: return zc_between(-a.high, -a.low, 0, 0);
    case ZC_ABS: return zc_between(zc_max(zc_max(a.low, -a.high), 0), zc_max(-a.low, a.high), 0, 0);
    case ZC_MIN: return zc_between(zc_min(a.low, b.low), zc_min(a.high, b.high), 0, 0);
    case ZC_MAX: return zc_between(zc_max(a.low, b.low), zc_max(a.high, b.high), 0, 0);
    case ZC_ADD: return zc_between(a.low + b.low, a.high + b.high, rounding, 0);
    case ZC_MULTIPLY:
        product = zc_corners(a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high, rounding);
        if (step->left == step->right) product.low = zc_max(product.low, 0);
        return product;
    case ZC_DIVIDE:
        if (b.low <= 0 && b.high >= 0) return zc_lacking(b.low == b.high ? ZC_NO : ZC_OPEN);
        return zc_corners(a.low / b.low, a.low / b.high, a.high / b.low, a.high / b.high, rounding);
    default:
#if ZC_UNTIL_CALLS
        return zc_call(step->operation, a, b);
#else
        return zc_lacking(ZC_OPEN);
#endif
    }
}

static enum zc_verdict zc_has_ended(const double *state)
{
    struct zc_range ranges[ZC_UNTIL_STEPS], last = zc_lacking(ZC_OPEN);
    for (long k = 0; k < ZC_UNTIL_STEPS; k++) {
        const struct zc_step *step = &zc_until[k];
        if (step->operation == ZC_NUMBER) last = zc_between(step->low, step->high, 0, 0);
        else if (step->operation == ZC_STATE) last = zc_between(state[step->left], state[step->left], 0, 0);
        else last = zc_apply(step, ranges[step->left], ranges[step->right]);
        ranges[k] = last;
    }
    return last.low > 0 ? ZC_YES : last.high > 0 ? ZC_OPEN : ZC_NO;
}
