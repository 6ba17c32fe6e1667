#include "core/data/normal.h"

#include "core/data/gram.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The Gram matrix is right to about 1e-13, so at this condition each refinement still gains two
   digits. */
#define MAX_CONDITION 3e5

/* Corrections relative to the solution: too small to matter, and too large to stall at. */
#define SETTLED 1e-13
#define WORST_STALL 1e-8

/* A correction relative to the residuals. */
#define UNNOTICED 1e-8

enum { MAX_REFINEMENTS = 10 };

/* Shrinks the Gram matrix of the basis to that of the unknowns, one side at a time. */
static ob_status restrict_matrix(const ob_context *context, const obi_unknowns *unknowns,
                                 double *matrix, double *scratch) {
    size_t size = unknowns->size;
    size_t count = unknowns->count;
    double *half = obi_doubles(count * size);
    ob_status status = half ? OB_OK : OB_NO_MEMORY;
    for (size_t row = 0; status == OB_OK && row < size; row++) {
        obi_restrict(unknowns, matrix + row * size, scratch);
        cblas_dcopy((int)count, scratch, 1, half + row, (int)size);
        status = obi_cancelled(context) ? OB_CANCELLED : OB_OK;
    }
    for (size_t row = 0; status == OB_OK && row < count; row++) {
        obi_restrict(unknowns, half + row * size, matrix + row * count);
        status = obi_cancelled(context) ? OB_CANCELLED : OB_OK;
    }
    free(half);
    return status;
}

static ob_status fill_equations(const obi_problem *problem, obi_normal_equations *equations,
                                double *weight_moments) {
    const obi_unknowns *unknowns = &problem->unknowns;
    obi_pass pass = {NULL, unknowns->degree, equations->scratch, .weight_moments = weight_moments};
    ob_status status = obi_run_pass(problem->context, &problem->samples, &pass);
    if (status == OB_OK) {
        obi_restrict(unknowns, pass.residual_moments, equations->right_side);
        status = obi_gram_from_moments(problem->context, unknowns->domain, unknowns->degree,
                                       weight_moments, equations->matrix);
    }
    if (status == OB_OK && unknowns->term_degrees) {
        status = restrict_matrix(problem->context, unknowns, equations->matrix, equations->scratch);
    }
    for (size_t i = 0; status == OB_OK && i < equations->size; i++) {
        equations->diagonal[i] =
            equations->matrix[i * (equations->size + 1)] + (i > 0 ? problem->ridge : 0);
    }
    return status;
}

ob_status obi_normal_create(const obi_problem *problem, obi_normal_equations *equations) {
    const obi_unknowns *unknowns = &problem->unknowns;
    size_t size = unknowns->size;
    *equations = (obi_normal_equations){unknowns->count, .matrix = obi_doubles(size * (size + 3))};
    double *weight_moments = obi_doubles(ob_basis_size(unknowns->domain, 2 * unknowns->degree));
    ob_status status = OB_NO_MEMORY;
    if (equations->matrix && weight_moments) {
        equations->diagonal = equations->matrix + size * size;
        equations->right_side = equations->diagonal + size;
        equations->scratch = equations->right_side + size;
        status = fill_equations(problem, equations, weight_moments);
    }
    free(weight_moments);
    if (status != OB_OK) {
        obi_normal_destroy(equations);
    }
    return status;
}

void obi_normal_destroy(obi_normal_equations *equations) {
    free(equations->matrix);
    equations->matrix = NULL;
}

double obi_normal_condition(const obi_normal_equations *equations, size_t count) {
    const double *factor = equations->matrix;
    double product = obi_triangle_norm(factor, count, equations->size, false, equations->scratch) *
                     obi_triangle_norm(factor, count, equations->size, true, equations->scratch);
    return product < 1 ? 1 : product;
}

bool obi_normal_factor(obi_normal_equations *equations, size_t count) {
    size_t size = equations->size;
    double *matrix = equations->matrix;
    for (size_t column = 0; column < count; column++) {
        /* Until the first factorisation, the upper triangle holds the Gram matrix too. */
        for (size_t row = 0; equations->factored > 0 && row < column; row++) {
            matrix[column * size + row] = matrix[row * size + column];
        }
        matrix[column * (size + 1)] = equations->diagonal[column];
    }
    equations->factored = count;
    if (LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'U', (int)count, matrix, (int)size) != 0) {
        return false;
    }
    equations->condition = obi_normal_condition(equations, count);
    return equations->condition <= MAX_CONDITION;
}

static void back_substitute(const obi_normal_equations *equations, double *vector) {
    for (int transposed = 1; transposed >= 0; transposed--) {
        cblas_dtrsv(CblasColMajor, CblasUpper, transposed ? CblasTrans : CblasNoTrans, CblasNonUnit,
                    (int)equations->factored, equations->matrix, (int)equations->size, vector, 1);
    }
}

ob_status obi_normal_solve(const obi_problem *problem, obi_normal_equations *equations,
                           obi_solution *solution) {
    int count = (int)equations->factored;
    double *unknowns = solution->unknowns;
    double *correction = equations->scratch;
    memset(unknowns, 0, equations->size * sizeof *unknowns);
    cblas_dcopy(count, equations->right_side, 1, unknowns, 1);
    back_substitute(equations, unknowns);
    solution->rank = equations->factored;
    solution->condition = equations->condition;

    double previous = INFINITY;
    for (int turn = 1;; turn++) {
        ob_status status = obi_measure(problem, solution, correction);
        if (status != OB_OK) {
            return status;
        }
        cblas_daxpy(count - 1, -problem->ridge, unknowns + 1, 1, correction + 1, 1);
        back_substitute(equations, correction);
        /* Where the fit is about 0, the residuals set the size of the rounding. */
        double size = cblas_dnrm2(count, unknowns, 1) + sqrt(solution->squares);
        double change = cblas_dnrm2(count, correction, 1);
        bool settled = change <= SETTLED * size;
        if (!settled && !(change <= previous / 2 && turn < MAX_REFINEMENTS)) {
            return change <= WORST_STALL * size ? OB_OK : OB_NUMERICAL;
        }
        cblas_daxpy(count, 1, correction, 1, unknowns, 1);
        if (settled) {
            /* Only an all but exact fit has residuals that so small a step would change. */
            bool stale = change > UNNOTICED * sqrt(solution->squares);
            return stale ? obi_measure(problem, solution, NULL) : OB_OK;
        }
        previous = change;
    }
}

ob_cost obi_normal_cost(const ob_region *region, const ob_data *data, int degree, size_t unknowns) {
    ob_cost wide = obi_pass_cost(region, data, 2 * degree);
    ob_cost narrow = obi_pass_cost(region, data, degree);
    ob_cost gram = obi_gram_cost(data->domain, degree);
    double size = (double)ob_basis_size(data->domain, degree);
    double count = (double)unknowns;
    double restriction = count < size ? size * count : 0;
    return (ob_cost){
        wide.work + 3 * narrow.work + gram.work + count * count * (count / 2 + 400) +
            20.0 * degree * restriction,
        wide.bytes + narrow.bytes + gram.bytes + (size * size + restriction) * sizeof(double),
    };
}
