/*
 * Fitting on the gauss rule, one axis at a time: O(n^3) on the disk and O(n^4) on the ball.
 *
 * The nodes are symmetric and every polynomial is even or odd, so the values are first folded
 * into their even and odd parts along each axis, over the first half of its nodes. Then z (on
 * the ball) and y are summed by matrix products, and x by its recurrences.
 *
 * plan->matrices[axis - 1] holds weight * s^row * P_m at those nodes, as [row, m][node].
 */
#include "core/moments.h"
#include "core/rules/plan.h"

#include <math.h>
#include <stdlib.h>

/* Rows of a matrix product made at once: whole tiles, and few enough to stay in the cache. */
enum { BAND = 24, BALL_BAND = 6 };

static size_t half_count(const obi_plan_key *key) {
    return key->order / 2 + 1;
}

/* A middle node is its own mirror image, so folding counts it twice. */
static long double folded_weight(const obi_axis_rule *rule, size_t node) {
    return rule->weights[node] / (2 * node + 1 == rule->count ? 2 : 1);
}

static ob_status prepare_matrix(obi_plan *plan, size_t axis) {
    const obi_family *family = &plan->families.axes[axis];
    const obi_axis_rule *rule = &plan->nodes.axes[axis];
    size_t degree = plan->key.degree;
    size_t half = half_count(&plan->key);
    double *matrix = obi_plan_zeros(plan, obi_column_number(degree, 0, family->rows) * half);
    plan->matrices[axis - 1] = matrix;
    for (size_t node = 0; matrix && node < half; node++) {
        obi_family_tabulate(family, rule->exact_nodes[node], folded_weight(rule, node), false,
                            matrix + node, half);
    }
    return matrix ? OB_OK : OB_NO_MEMORY;
}

static ob_status prepare(obi_plan *plan) {
    size_t half = half_count(&plan->key);
    ob_status status = obi_families_create(plan->key.domain, plan->key.degree, &plan->families);
    if (status == OB_OK) {
        status = obi_plan_allocate_lanes(plan, half);
    }
    const obi_axis_rule *along_x = &plan->nodes.axes[0];
    for (size_t node = 0; status == OB_OK && node < half; node++) {
        long double x = along_x->nodes[node];
        obi_plan_set_lane(plan, node, folded_weight(along_x, node), sqrtl((1 - x) * (1 + x)));
    }
    for (size_t axis = 1; status == OB_OK && axis < (size_t)plan->key.domain; axis++) {
        status = prepare_matrix(plan, axis);
    }
    return status;
}

/* A line is the even part along x and then the odd part. A sheet is the lines of the even part
   along y and then those of the odd part. The ball has sheets of both parts along z. */
typedef struct projection {
    const obi_kernels *kernels;
    const obi_plan *plan;
    const double *values;
    double scale;
    size_t half, line_step, sheet_step;
    double *folded;
    double *coefficients;
} projection;

static void fold_along_x(const projection *job, const double *restrict values,
                         double *restrict line) {
    size_t last = job->plan->key.order;
    size_t width = job->plan->width;
    double shrink = 1 / job->scale;
    for (size_t i = 0; i < job->half; i++) {
        line[i] = values[i] * shrink + values[last - i] * shrink;
        line[width + i] = values[i] * shrink - values[last - i] * shrink;
    }
    for (size_t i = job->half; i < width; i++) {
        line[i] = line[width + i] = 0;
    }
}

/* Turns a line and its mirror image into their even and odd parts. */
static void fold_lines(double *restrict line, double *restrict mirror, size_t count) {
    for (size_t i = 0; i < count; i++) {
        double sum = line[i] + mirror[i];
        mirror[i] = line[i] - mirror[i];
        line[i] = sum;
    }
}

static void fold_along_y(const projection *job, const double *values, size_t node, double *sheet) {
    size_t side = job->plan->key.order + 1;
    double *even = sheet + node * job->line_step;
    double *odd = even + job->half * job->line_step;
    fold_along_x(job, values + node * side, even);
    fold_along_x(job, values + (side - 1 - node) * side, odd);
    fold_lines(even, odd, 2 * job->plan->width);
}

static ob_status fold_disk_task(void *argument, size_t task) {
    const projection *job = argument;
    for (size_t node = task * BAND; node < obi_min(job->half, (task + 1) * BAND); node++) {
        fold_along_y(job, job->values, node, job->folded);
    }
    return OB_OK;
}

static ob_status fold_ball_task(void *argument, size_t z_node) {
    const projection *job = argument;
    size_t side = job->plan->key.order + 1;
    double *even = job->folded + z_node * job->sheet_step;
    double *odd = even + job->half * job->sheet_step;
    for (size_t node = 0; node < job->half; node++) {
        fold_along_y(job, job->values + z_node * side * side, node, even);
        fold_along_y(job, job->values + (side - 1 - z_node) * side * side, node, odd);
    }
    for (size_t line = 0; line < 2 * job->half; line++) {
        size_t offset = line * job->line_step;
        fold_lines(even + offset, odd + offset, 2 * job->plan->width);
    }
    return OB_OK;
}

/* The degrees first, first + 2, ... of one parity. Band 2b is even and band 2b + 1 odd. */
typedef struct band {
    size_t first, count;
} band;

static size_t band_count(size_t degrees, size_t size) {
    return 2 * obi_ceil_div(degrees, 2 * size);
}

static band find_band(size_t degrees, size_t size, size_t number) {
    size_t first = number / 2 * 2 * size + number % 2;
    return (band){first, first < degrees ? obi_min(size, (degrees - first + 1) / 2) : 0};
}

static obi_matrix band_rows(const projection *job, size_t axis, size_t row, band degrees) {
    size_t first = obi_column_number(job->plan->key.degree, degrees.first, row);
    return (obi_matrix){job->plan->matrices[axis - 1] + first * job->half, degrees.count, job->half,
                        2 * job->half, 1};
}

/* Sums a sheet along y and then x, for a band of degrees in y. */
static ob_status project_band(const projection *job, const double *sheet, size_t in_z,
                              size_t number) {
    const obi_plan *plan = job->plan;
    size_t degree = plan->key.degree;
    band in_y = find_band(degree - in_z + 1, BAND, number);
    if (in_y.count == 0) {
        return OB_OK;
    }
    size_t partial_count = (degree - in_z - in_y.first + 1) * job->kernels->lanes;
    double *lines = obi_doubles(in_y.count * job->line_step + partial_count);
    if (!lines) {
        return OB_NO_MEMORY;
    }
    double *partials = lines + in_y.count * job->line_step;
    for (size_t i = 0; i < partial_count; i++) {
        partials[i] = 0;
    }
    obi_matrix along_y = band_rows(job, 1, in_z, in_y);
    job->kernels->multiply(&along_y, sheet + in_y.first % 2 * job->half * job->line_step,
                           job->line_step, 2 * plan->width, lines, job->line_step);
    const obi_line along_x = {plan->width, plan->doubled, NULL};
    for (size_t i = 0; i < in_y.count; i++) {
        size_t row = in_z + in_y.first + 2 * i;
        const double *line = lines + i * job->line_step;
        job->kernels->column_moments(&along_x, obi_betas(&plan->families.axes[0], row),
                                     degree - row + 1, plan->starts + row * plan->width,
                                     (const double *[]){line, line + plan->width}, partials);
        obi_collect_column(job->kernels, &plan->families, row - in_z, in_z, partials, job->scale,
                           job->coefficients);
    }
    free(lines);
    return OB_OK;
}

static ob_status project_disk_task(void *argument, size_t number) {
    const projection *job = argument;
    return project_band(job, job->folded, 0, number);
}

/* Sums along z for a band of its degrees; each of those leaves a sheet, as on the disk. */
static ob_status project_ball_task(void *argument, size_t number) {
    const projection *job = argument;
    size_t degree = job->plan->key.degree;
    band in_z = find_band(degree + 1, BALL_BAND, number);
    if (in_z.count == 0) {
        return OB_OK;
    }
    double *sheets = obi_doubles(in_z.count * job->sheet_step);
    if (!sheets) {
        return OB_NO_MEMORY;
    }
    obi_matrix along_z = band_rows(job, 2, 0, in_z);
    const double *part = job->folded + in_z.first % 2 * job->half * job->sheet_step;
    for (size_t line = 0; line < 2 * job->half; line++) {
        size_t offset = line * job->line_step;
        job->kernels->multiply(&along_z, part + offset, job->sheet_step, 2 * job->plan->width,
                               sheets + offset, job->sheet_step);
    }
    ob_status status = OB_OK;
    for (size_t i = 0; i < in_z.count; i++) {
        size_t row = in_z.first + 2 * i;
        for (size_t b = 0; status == OB_OK && b < band_count(degree - row + 1, BAND); b++) {
            status = project_band(job, sheets + i * job->sheet_step, row, b);
        }
    }
    free(sheets);
    return status;
}

static ob_status project(const ob_context *context, const obi_plan *plan, const double *values,
                         double scale, double *coefficients) {
    projection job = {obi_kernels_for(context), plan, values, scale, .coefficients = coefficients};
    bool disk = plan->key.domain == OB_DISK;
    job.half = half_count(&plan->key);
    /* The spare vectors keep successive rows from falling into the same cache sets. */
    job.line_step = 2 * plan->width + OBI_MAX_LANES;
    job.sheet_step = 2 * job.half * job.line_step + OBI_MAX_LANES;
    job.folded = obi_doubles((disk ? 1 : 2 * job.half) * job.sheet_step);
    if (!job.folded) {
        return OB_NO_MEMORY;
    }
    ob_status status = disk ? obi_run(context, obi_ceil_div(job.half, BAND), fold_disk_task, &job)
                            : obi_run(context, job.half, fold_ball_task, &job);
    if (status == OB_OK) {
        status = obi_run(context, band_count(plan->key.degree + 1, disk ? BAND : BALL_BAND),
                         disk ? project_disk_task : project_ball_task, &job);
    }
    free(job.folded);
    return status;
}

static ob_status synthesize(const ob_context *context, const obi_plan *plan, const ob_model *model,
                            double *values) {
    obi_product_grid grid = obi_nodes_grid(&plan->nodes);
    return obi_product_grid_evaluate(context, model, &grid, values);
}

static ob_cost project_cost(const obi_plan_key *key) {
    double degrees = (double)key->degree + 1;
    double half = (double)half_count(key);
    double line = 2 * (double)obi_round_up(half_count(key), OBI_STRIP) + OBI_MAX_LANES;
    double size = (double)ob_basis_size(key->domain, (int)key->degree);
    double columns = (double)obi_column_count(key->domain, key->degree);
    double sheets = key->domain == OB_DISK ? 1 : 2 * half;
    double folded = sheets * 2 * half * line;
    double work = folded * (60 + (key->domain == OB_DISK ? 0 : degrees / 2)) +
                  columns * half * (line + 200) + size * (1.5 * line + 400) + 4000 * half * half;
    double doubles = 2 * folded + columns * half + degrees * (2 * line + degrees + 64);
    return (ob_cost){work, doubles * sizeof(double)};
}

static ob_cost synthesis_cost(const obi_plan_key *key) {
    size_t side = key->order + 1;
    return obi_product_grid_cost(key->domain, (int)key->degree, (size_t[]){side, side, side});
}

const obi_transform obi_gauss_transform = {prepare, project, synthesize, project_cost,
                                           synthesis_cost};
