/* An exported filter as a function of MATLAB or Octave:
 *
 *     zonocert export CERT --format c -o filter.c
 *     mex -I. filter_mex.c              (in Octave's shell: mkoctfile --mex -I. filter_mex.c)
 *     [inputs, status] = filter_mex(state, wanted)
 *
 * Unless the status is 0 or 1, the inputs are empty. */
#include "mex.h"

#include "filter.c"

static const double *numbers(const mxArray *array, size_t count, const char *name)
{
    if (!mxIsDouble(array) || mxIsComplex(array) || mxIsSparse(array) || mxGetNumberOfElements(array) != count)
        mexErrMsgIdAndTxt("zonocert:argument", "expected %d real doubles in %s", (int)count, name);
    return mxGetPr(array);
}

void mexFunction(int results, mxArray *result[], int arguments, const mxArray *argument[])
{
    double inputs[ZC_INPUTS];
    int status;
    if (arguments != 2) mexErrMsgIdAndTxt("zonocert:argument", "expected two arguments: state and wanted");
    status = zonocert_filter(numbers(argument[0], ZC_STATES, "state"), numbers(argument[1], ZC_PLANT_INPUTS, "wanted"), inputs);
    result[0] = mxCreateDoubleMatrix(status <= 1 ? ZC_PLANT_INPUTS : 0, 1, mxREAL);
    for (int i = 0; status <= 1 && i < ZC_PLANT_INPUTS; i++) mxGetPr(result[0])[i] = inputs[i];
    if (results > 1) result[1] = mxCreateDoubleScalar(status);
}
