/* Answers queries in binary doubles. In: the kind of call, the state, the wanted inputs. Out: the status, the inputs, and
 * the nanoseconds of a call. */
#define _POSIX_C_SOURCE 199309L
#include <stdio.h>
#include <time.h>

#include "filter.c"

enum { FILTER, RECOVER, TIME };

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec * 1e9 + (double)time.tv_nsec;
}

int main(void)
{
    double query[1 + ZC_STATES + ZC_PLANT_INPUTS];
    while (fread(query, sizeof query, 1, stdin) == 1) {
        int (*volatile call)(const double *, const double *, double *) =
            query[0] == RECOVER ? zonocert_recover : zonocert_filter;
        double answer[ZC_PLANT_INPUTS + 2] = {0}, least = DBL_MAX;
        for (int tries = query[0] == TIME ? 3 : 1; tries > 0; tries--) {
            const double start = now();
            answer[0] = call(query + 1, query + 1 + ZC_STATES, answer + 1);
            least = zc_min(least, now() - start);
        }
        answer[ZC_PLANT_INPUTS + 1] = least;
        if (fwrite(answer, sizeof answer, 1, stdout) != 1 || fflush(stdout)) return 1;
    }
    return 0;
}
