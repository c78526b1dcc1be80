// Usage: siqs_cvode RUNS. It prints beta and I[1] at t = 50, by CVODE's BDF, its fastest here.
#include <cvode/cvode.h>
#include <nvector/nvector_serial.h>
#include <stdlib.h>
#include <string.h>
#include <sunlinsol/sunlinsol_dense.h>

#include "siqs_model.c"

static int slope(double t, N_Vector y, N_Vector rate, void *unused) {
  siqs(NV_DATA_S(y), NV_DATA_S(rate));
  return 0;
}

int main(int count, char **words) {
  const double start[] = {0.2, 1, 0.9, 0, 0.5, 0};
  const long runs = atol(words[1]);
  SUNContext context;
  SUNContext_Create(NULL, &context);
  N_Vector y = N_VNew_Serial(6, context);
  void *solver = CVodeCreate(CV_BDF, context);
  CVodeInit(solver, slope, 0, y);
  CVodeSStolerances(solver, 1e-8, 1e-10);
  SUNMatrix matrix = SUNDenseMatrix(6, 6, context);
  CVodeSetLinearSolver(solver, SUNLinSol_Dense(y, matrix, context), matrix);
  for (long k = 0; k < runs; k++) {
    double reached;
    beta = 0.5 + 2.5 * k / (runs - 1);
    memcpy(NV_DATA_S(y), start, sizeof start);
    if (CVodeReInit(solver, 0, y) || CVode(solver, 50, y, &reached, CV_NORMAL)) return 1;
    printf("%.17g,%.17g\n", beta, NV_Ith_S(y, 2));
  }
}
