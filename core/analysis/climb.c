#include "core/analysis/climb.h"

#include "core/support.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Ordinary peaks take about five steps. Flat ones take more, and only the best go on. */
enum { STEPS_FOR_ALL = 8, MAX_STEPS = 80, FINALISTS = 16, STEP_WORK = 20000 };

/* The step of the differences, as a part of the spacing: near the cube root of the precision. */
static const double PROBE = 1e-4;

/* The centre; both ways along each axis; along each pair of axes. The disk uses the first six. */
static const double STENCIL[][3] = {{0, 0, 0}, {1, 0, 0}, {-1, 0, 0}, {0, 1, 0}, {0, -1, 0},
                                    {1, 1, 0}, {0, 0, 1}, {0, 0, -1}, {1, 0, 1}, {0, 1, 1}};
static const size_t FORWARD[] = {1, 3, 6};     /* by axis; backward is the next */
static const size_t DIAGONAL[] = {0, 5, 8, 9}; /* by the sum of the two axes */

/* The first coordinates are the unit point's; `lift`, never negative, puts it on the sphere. */
typedef struct place {
    double unit[3];
    double lift;
} place;

typedef struct climber {
    place here, trial;
    double height, slope[3], curvature[3][3]; /* at `here` */
    double trust, stride;                     /* the longest step allowed, and the last taken */
    bool last_trial, finished;
} climber;

static size_t stencil_size(ob_domain domain) {
    return domain == OB_DISK ? 6 : 10;
}

static double dot(const double *a, const double *b) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/* Steps along the tangent axes that a reflection of the pole to `from` gives. */
static place step_from(const place *from, const double *step, double factor) {
    double along = factor * dot(from->unit, step);
    place to = {.lift = fabs(from->lift - along)};
    for (size_t a = 0; a < 3; a++) {
        to.unit[a] = from->unit[a] + (factor * step[a] - from->unit[a] * along / (1 + from->lift));
    }
    double length = sqrt(dot(to.unit, to.unit) + to.lift * to.lift);
    for (size_t a = 0; a < 3; a++) {
        to.unit[a] /= length;
    }
    to.lift /= length;
    return to;
}

static void read_stencil(climber *c, size_t dimension, const double *heights, double probe) {
    c->height = heights[0];
    for (size_t a = 0; a < dimension; a++) {
        double ahead = heights[FORWARD[a]] - heights[0];
        double behind = heights[FORWARD[a] + 1] - heights[0];
        c->slope[a] = (ahead - behind) / (2 * probe);
        c->curvature[a][a] = (ahead + behind) / (probe * probe);
        for (size_t b = 0; b < a; b++) {
            double twist = heights[DIAGONAL[a + b]] - heights[FORWARD[b]] - ahead;
            c->curvature[a][b] = c->curvature[b][a] = twist / (probe * probe);
        }
    }
}

/* Solves (damping - curvature) step = slope; false unless that matrix is positive definite. */
static bool damped_step(const climber *c, double damping, double *step) {
    double rows[3][4];
    for (size_t a = 0; a < 3; a++) {
        for (size_t b = 0; b < 3; b++) {
            rows[a][b] = (a == b ? damping : 0) - c->curvature[a][b];
        }
        rows[a][3] = c->slope[a];
    }
    for (size_t pivot = 0; pivot < 3; pivot++) {
        if (!(rows[pivot][pivot] > 0)) {
            return false;
        }
        for (size_t a = 0; a < 3; a++) {
            double factor = a == pivot ? 0 : rows[a][pivot] / rows[pivot][pivot];
            for (size_t b = pivot; b < 4; b++) {
                rows[a][b] -= factor * rows[pivot][b];
            }
        }
    }
    for (size_t a = 0; a < 3; a++) {
        step[a] = rows[a][3] / rows[a][a];
    }
    return true;
}

static void plan_trial(climber *c, double noise) {
    double step[3];
    double steepness = obi_max_size(c->slope, 3);
    double damping = (steepness / 16 + noise / c->trust) / c->trust;
    while (!damped_step(c, damping, step) || !(dot(step, step) <= c->trust * c->trust)) {
        damping *= 2;
        if (!(damping > 0 && isfinite(damping))) {
            c->finished = true;
            return;
        }
    }
    c->stride = sqrt(dot(step, step));
    c->trial = step_from(&c->here, step, 1);
    c->last_trial = dot(c->slope, step) <= noise;
}

static void judge_trial(const obi_terrain *terrain, climber *c, const double *heights) {
    /* Near the top, heights differ only by rounding, while a step still improves the place. */
    if (heights[0] >= c->height - terrain->noise) {
        c->here = c->trial;
        c->trust = fmin(2 * c->trust, 2 * terrain->spacing);
        read_stencil(c, terrain->field->domain, heights, PROBE * terrain->spacing);
    } else {
        c->trust = c->stride / 4;
    }
    c->finished = c->last_trial;
    if (!c->finished) {
        plan_trial(c, terrain->noise);
    }
}

/* One step of every climber that has not finished. `scratch` has room for all their stencils. */
static ob_status advance(const ob_context *context, const obi_terrain *terrain, climber *climbers,
                         size_t count, double *scratch) {
    ob_domain domain = terrain->field->domain;
    size_t size = stencil_size(domain);
    double *heights = scratch;
    double *points = scratch + count * size;
    size_t point_count = 0;
    for (size_t i = 0; i < count; i++) {
        for (size_t s = 0; s < size && !climbers[i].finished; s++) {
            place probe = step_from(&climbers[i].trial, STENCIL[s], PROBE * terrain->spacing);
            memcpy(points + domain * point_count++, probe.unit, domain * sizeof *points);
        }
    }
    ob_status status = obi_field_at_points(context, terrain->field, points, point_count, heights);
    for (size_t i = 0; i < count && status == OB_OK; i++) {
        if (!climbers[i].finished) {
            for (size_t s = 0; s < size; s++) {
                heights[s] *= terrain->sign;
            }
            judge_trial(terrain, &climbers[i], heights);
            heights += size;
        }
    }
    return status;
}

static int highest_first(const void *a, const void *b) {
    double first = ((const climber *)a)->height;
    double second = ((const climber *)b)->height;
    return (first < second) - (first > second);
}

static climber start_at(const obi_terrain *terrain, const double *unit) {
    climber c = {.height = -INFINITY, .trust = terrain->spacing};
    memcpy(c.here.unit, unit, terrain->field->domain * sizeof *unit);
    c.here.lift = sqrt(fmax(0, 1 - dot(c.here.unit, c.here.unit)));
    c.trial = c.here;
    return c;
}

ob_status obi_climb(const ob_context *context, const obi_terrain *terrain, const double *starts,
                    size_t count, ob_extremum *summit) {
    ob_domain domain = terrain->field->domain;
    climber *climbers = calloc(count, sizeof *climbers);
    double *scratch = obi_doubles(count * stencil_size(domain) * (domain + 1));
    ob_status status = climbers && scratch ? OB_OK : OB_NO_MEMORY;
    for (size_t i = 0; i < count && status == OB_OK; i++) {
        climbers[i] = start_at(terrain, starts + i * domain);
    }
    for (int step = 1; step <= MAX_STEPS && status == OB_OK; step++) {
        status = advance(context, terrain, climbers, count, scratch);
        if (step == STEPS_FOR_ALL || step == MAX_STEPS) {
            qsort(climbers, count, sizeof *climbers, highest_first);
            count = obi_min(count, FINALISTS);
        }
    }
    if (status == OB_OK) {
        summit->value = terrain->sign * climbers[0].height;
        memcpy(summit->point, climbers[0].here.unit, sizeof summit->point);
    }
    free(climbers);
    free(scratch);
    return status;
}

ob_cost obi_climb_cost(ob_domain domain, size_t count, double point_work) {
    double steps = (double)(count * STEPS_FOR_ALL + obi_min(count, FINALISTS) * MAX_STEPS);
    size_t scratch = stencil_size(domain) * (domain + 1) * sizeof(double);
    return (ob_cost){steps * ((double)stencil_size(domain) * point_work + STEP_WORK),
                     (double)(count * (sizeof(climber) + scratch))};
}
