#include <float.h>
#if ZC_UNTIL_CALLS
#include <math.h>
#endif

#if FLT_RADIX != 2 || DBL_MANT_DIG != 53 || FLT_MANT_DIG != 24 || FLT_EVAL_METHOD == 2
#error "The bounds on rounding need IEEE 754 arithmetic with 64-bit doubles."
#endif
#if defined(__FAST_MATH__) || defined(__ASSOCIATIVE_MATH__) || defined(_M_FP_FAST) || \
    (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__)
#error "The bounds on rounding do not hold with fast-math options."
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* Writes the allowed inputs nearest to the wanted ones, and returns
 *   0  the wanted inputs are allowed    3  ended: there are no inputs, and `until` holds
 *   1  they were changed                4  undecided: doubles cannot tell
 *   2  the state is outside             5  an argument is not finite
 * Only 0 and 1 write to `inputs`, which may be the same array as `wanted`. */
int zonocert_filter(const double *state, const double *wanted, double *inputs);

/* The same, but with 2 and 4 it writes inputs too. They are a best effort to lead back, and carry no proof. */
int zonocert_recover(const double *state, const double *wanted, double *inputs);

#ifdef __cplusplus
}
#endif

/* A pair has the states and then the inputs. Each is one row of a piece. */
#define ZC_ROWS (ZC_STATES + ZC_INPUTS)

/* A piece is a zonotope in its coupled rows, times an interval in each other row. The zonotope is the set of points
 * centre + generators * factors / scale, with every factor between -1 and 1. */
struct zc_piece {
    /* For a coupled row, its centre and its scale, a power of two that brings its radius to at most 1.
     * For another, the ends of its interval, rounded inward. */
    double rows[ZC_ROWS][2];
    /* A residual of at most e in each scaled row is removed by changing each factor by at most gain * e.
     * It is 0 if the zonotope has no width. */
    float gain;
    /* The place in zc_generators of the first coupled row. The others follow. */
    long first;
    unsigned short generators;
    unsigned char is_coupled[ZC_ROWS];
    /* For each coupled input, its slope in each scaled state, and how far it can be from that. They only guide. */
    float trends[ZC_INPUTS][ZC_STATES + 1];
    /* And its scaled radius. */
    float radii[ZC_INPUTS];
};

/* A box around the states of some pieces. The boxes form a tree, listed with each before its parts. */
struct zc_box {
    float sides[ZC_STATES][2];
    /* If positive, the place of the first box after its parts. Otherwise it holds the one piece -link. */
    long link;
};

struct zc_input {
    double low, high;
    /* Its unit of distance. */
    double width;
    /* Whether recovery may ask more of it than the envelope does at its edge. */
    int may_extrapolate;
};

/* One step in the evaluation of `until`. Operands are earlier steps. Truth is 1, and falsehood 0. */
enum zc_operation {
    ZC_NUMBER, ZC_STATE, ZC_NEGATE, ZC_ABS, ZC_ADD, ZC_MULTIPLY, ZC_DIVIDE, ZC_MIN, ZC_MAX, ZC_AT_MOST,
    ZC_SIN, ZC_COS, ZC_ATAN, ZC_TANH, ZC_EXP, ZC_LOG, ZC_SQRT, ZC_POW
};
struct zc_step {
    enum zc_operation operation;
    long left, right;
    double low, high;
};
