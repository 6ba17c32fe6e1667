/* One pass over the data, which measures a model's residuals and takes their moments. It costs
   O(degree^dimension) a point for scattered data, and O(degree) a pixel for a raster. */
#ifndef CORE_DATA_PASS_H
#define CORE_DATA_PASS_H

#include "core/data/samples.h"

/* Everything is in the samples' scaled units. An output that is NULL is not computed. */
typedef struct obi_pass {
    const ob_model *model; /* NULL for the zero polynomial */
    int degree;
    double *residual_moments; /* the sums of w r Q, up to `degree` */
    double *weight_moments;   /* the sums of w Q, up to twice that */
    double squares;           /* the sum of w r^2 */
    double max_residual;
} obi_pass;

ob_status obi_run_pass(const ob_context *context, const obi_samples *samples, obi_pass *pass);

/* Of one sum of that degree over the data: a set of moments, or a model's values. */
ob_cost obi_pass_cost(const ob_region *region, const ob_data *data, int degree);

#endif
