// The Brusselator on a line, by CVODE with its band solver and the exact Jacobian.
// Usage: brusselator cells tolerance repeats. Prints [least milliseconds, [u..., v...]].
// Only the integration is timed.

#include <cvode/cvode.h>
#include <math.h>
#include <nvector/nvector_serial.h>
#include <stdio.h>
#include <stdlib.h>
#include <sunlinsol/sunlinsol_band.h>
#include <sunmatrix/sunmatrix_band.h>

#include "milliseconds.h"

static int cells;
static double diffusion;

// u and v alternate, which makes the band narrow.
static int rates(double t, N_Vector state, N_Vector result, void *data) {
  const double *y = N_VGetArrayPointer(state);
  double *dy = N_VGetArrayPointer(result);
  for (int i = 0, last = 2 * cells - 2; i <= last; i += 2) {
    double u = y[i], v = y[i + 1], made = u * u * v;
    dy[i] = 1 + made - 4 * u + diffusion * ((i ? y[i - 2] : 1) - 2 * u + (i < last ? y[i + 2] : 1));
    dy[i + 1] = 3 * u - made + diffusion * ((i ? y[i - 1] : 3) - 2 * v + (i < last ? y[i + 3] : 3));
  }
  return 0;
}

static int jacobian(double t, N_Vector state, N_Vector f, SUNMatrix J, void *data, N_Vector a,
                    N_Vector b, N_Vector c) {
  const double *y = N_VGetArrayPointer(state);
  for (int i = 0; i < 2 * cells; i += 2) {
    double u = y[i], v = y[i + 1];
    SM_ELEMENT_B(J, i, i) = 2 * u * v - 4 - 2 * diffusion;
    SM_ELEMENT_B(J, i, i + 1) = u * u;
    SM_ELEMENT_B(J, i + 1, i) = 3 - 2 * u * v;
    SM_ELEMENT_B(J, i + 1, i + 1) = -u * u - 2 * diffusion;
    for (int k = i; i && k < i + 2; k++) SM_ELEMENT_B(J, k, k - 2) = SM_ELEMENT_B(J, k - 2, k) = diffusion;
  }
  return 0;
}

int main(int argc, char **argv) {
  cells = atoi(argv[1]);
  diffusion = (cells + 1.0) * (cells + 1.0) / 50;
  double tolerance = atof(argv[2]), best = INFINITY, t;
  SUNContext context;
  SUNContext_Create(0, &context);
  N_Vector state = N_VNew_Serial(2 * cells, context);
  double *y = N_VGetArrayPointer(state);
  for (int left = atoi(argv[3]); left--;) {
    for (int i = 0; i < cells; i++) {
      y[2 * i] = 1 + sin(2 * M_PI * (i + 1) / (cells + 1));
      y[2 * i + 1] = 3;
    }
    void *solver = CVodeCreate(CV_BDF, context);
    SUNMatrix band = SUNBandMatrix(2 * cells, 2, 2, context);
    SUNLinearSolver lu = SUNLinSol_Band(state, band, context);
    CVodeInit(solver, rates, 0, state);
    CVodeSStolerances(solver, tolerance, tolerance);
    CVodeSetLinearSolver(solver, lu, band);
    CVodeSetJacFn(solver, jacobian);
    CVodeSetMaxNumSteps(solver, 1000000);
    double start = milliseconds();
    if (CVode(solver, 10, state, &t, CV_NORMAL) < 0) return 1;
    best = fmin(best, milliseconds() - start);
    CVodeFree(&solver);
    SUNLinSolFree(lu);
    SUNMatDestroy(band);
  }
  printf("[%g, [", best);
  for (int i = 0; i < 2 * cells; i++) printf("%s%.17g", i ? "," : "", y[2 * (i % cells) + i / cells]);
  puts("]]");
}
