// Robertson to t = 40, by CVODE with its dense solver and the exact Jacobian.
// Usage: robertson tolerance repeats. Prints [least milliseconds, [a, b, c]].
// Only the integration is timed.

#include <cvode/cvode.h>
#include <math.h>
#include <nvector/nvector_serial.h>
#include <stdio.h>
#include <stdlib.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunmatrix/sunmatrix_dense.h>

#include "milliseconds.h"

static int rates(double t, N_Vector state, N_Vector result, void *data) {
  const double *y = N_VGetArrayPointer(state);
  double *dy = N_VGetArrayPointer(result);
  dy[0] = -0.04 * y[0] + 1e4 * y[1] * y[2];
  dy[2] = 3e7 * y[1] * y[1];
  dy[1] = -dy[0] - dy[2];
  return 0;
}

static int jacobian(double t, N_Vector state, N_Vector f, SUNMatrix J, void *data, N_Vector a,
                    N_Vector b, N_Vector c) {
  const double *y = N_VGetArrayPointer(state);
  const double first[] = {-0.04, 1e4 * y[2], 1e4 * y[1]}, last[] = {0, 6e7 * y[1], 0};
  for (int j = 0; j < 3; j++) {
    SM_ELEMENT_D(J, 0, j) = first[j];
    SM_ELEMENT_D(J, 1, j) = -first[j] - last[j];
    SM_ELEMENT_D(J, 2, j) = last[j];
  }
  return 0;
}

int main(int argc, char **argv) {
  double tolerance = atof(argv[1]), best = INFINITY, t;
  SUNContext context;
  SUNContext_Create(0, &context);
  N_Vector state = N_VNew_Serial(3, context);
  double *y = N_VGetArrayPointer(state);
  for (int left = atoi(argv[2]); left--;) {
    y[0] = 1;
    y[1] = y[2] = 0;
    void *solver = CVodeCreate(CV_BDF, context);
    SUNMatrix matrix = SUNDenseMatrix(3, 3, context);
    SUNLinearSolver lu = SUNLinSol_Dense(state, matrix, context);
    CVodeInit(solver, rates, 0, state);
    CVodeSStolerances(solver, tolerance, 1e-6 * tolerance);
    CVodeSetLinearSolver(solver, lu, matrix);
    CVodeSetJacFn(solver, jacobian);
    CVodeSetMaxNumSteps(solver, 1000000);
    double start = milliseconds();
    if (CVode(solver, 40, state, &t, CV_NORMAL) < 0) return 1;
    best = fmin(best, milliseconds() - start);
    CVodeFree(&solver);
    SUNLinSolFree(lu);
    SUNMatDestroy(matrix);
  }
  printf("[%g, [%.17g, %.17g, %.17g]]\n", best, y[0], y[1], y[2]);
}
