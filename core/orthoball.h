/*
 * liborthoball: polynomials on the disk and the ball, in the orthonormal basis of
 * Atkinson, Hansen and Chien, "Evaluating Polynomials Over the Unit Disk and the Unit Ball".
 *
 * Conventions
 *   - Points are rows of 2 or 3 doubles in the caller's coordinates. Coefficients refer to
 *     the unit region, in the paper's order: by degree n, then j (ball only), then k.
 *   - A function that can fail returns a status, and on failure leaves nothing to free.
 *   - `context` and `error` may always be NULL.
 *   - Models, formulas and maps never change, so threads may share them.
 */
#ifndef ORTHOBALL_H
#define ORTHOBALL_H

#include <stdbool.h>
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

#pragma GCC visibility push(default)

#define OB_VERSION "1.0.0"

/* Past these degrees, partial sums near the poles would overflow a double. */
#define OB_MAX_DISK_DEGREE 1200
#define OB_MAX_BALL_DEGREE 300
#define OB_MAX_ORDER 4000

/* In place of a degree or an order: let the library choose. */
#define OB_AUTO (-1)

/* ---- Statuses ------------------------------------------------------------------------- */

typedef enum ob_status {
    OB_OK,
    OB_NO_MEMORY,
    OB_CANCELLED,   /* the context's `cancelled` said so */
    OB_INVALID,     /* an argument is out of range */
    OB_SYNTAX,      /* a formula cannot be read */
    OB_NOT_FINITE,  /* an input or a result is infinite or NaN */
    OB_BAD_MAP,     /* a map is not one-to-one */
    OB_NO_DATA,     /* no valid point lies in the region */
    OB_TOO_COSTLY,  /* the work would pass the caller's budget */
    OB_UNSUPPORTED, /* meaningless on this region, or beyond this machine */
    OB_NUMERICAL    /* a factorisation failed */
} ob_status;

/* A short fixed description, such as "out of memory". */
const char *ob_status_text(ob_status status);

/* Filled on any failure that the input caused; otherwise left as the caller set it. */
typedef struct ob_error {
    char message[320]; /* the cause and the remedy, in UTF-8 */
    size_t position;   /* of a formula's fault, in characters from 1; otherwise 0 */
} ob_error;

/* ---- Context: threads, cancellation, plans and kernels -------------------------------- */

typedef enum ob_kernel {
    OB_KERNEL_BEST, /* the fastest that this processor runs */
    OB_KERNEL_PORTABLE,
    OB_KERNEL_AVX2,
    OB_KERNEL_AVX512
} ob_kernel;

bool ob_kernel_available(ob_kernel kernel);

/* "portable", "avx2" or "avx512": the one that really runs when `kernel` is asked for. */
const char *ob_kernel_name(ob_kernel kernel);

/* Keeps the tables that fits need, drops the least recently used, and is safe to share. */
typedef struct ob_plan_cache ob_plan_cache;

typedef struct ob_plan_cache_stats {
    unsigned long long hits, misses;
    size_t bytes;
} ob_plan_cache_stats;

ob_status ob_plan_cache_create(size_t max_bytes, ob_plan_cache **cache);
ob_plan_cache_stats ob_plan_cache_read_stats(ob_plan_cache *cache);
void ob_plan_cache_destroy(ob_plan_cache *cache);

typedef void ob_task(void *argument, size_t index);

/* All zero (or NULL) means one thread, no cancellation, no cache and the best kernel. */
typedef struct ob_context {
    /* Calls task(argument, i) once for each i below count, in any order and on any threads,
       and returns when all have finished. Tasks never call it again and never wait for one
       another. Results do not depend on the number of threads. */
    void (*parallel_for)(void *user, size_t count, ob_task *task, void *argument);
    size_t threads;                /* the most that parallel_for uses at once */
    bool (*cancelled)(void *user); /* polled often, from any of those threads */
    void *user;
    ob_plan_cache *plans;
    ob_kernel kernel;
} ob_context;

/* Sets OpenBLAS to one thread. OB_UNSUPPORTED unless it is the pthread build, the only one
   that is right when called from several threads. Call once, before any ob_fit_data. */
ob_status ob_prepare_blas(void);

/* ---- Regions -------------------------------------------------------------------------- */

/* The value is the number of coordinates. */
typedef enum ob_domain { OB_DISK = 2, OB_BALL = 3 } ob_domain;

/* The number of basis functions of degree at most `degree`; 0 for a negative degree. */
size_t ob_basis_size(ob_domain domain, int degree);

/* A smooth one-to-one map of the unit region, given by formulas in u, v and w. */
typedef struct ob_map ob_map;

/* Takes a formula per coordinate. OB_BAD_MAP names a point where the map folds or flattens. */
ob_status ob_map_create(ob_domain domain, const char *const *formulas, ob_map **map,
                        ob_error *error);

/* For formulas that ob_map_create once took, in this release or an earlier one. Gives the same
   map, but does not judge it again, so a stricter check cannot lock a saved model away. */
ob_status ob_map_restore(ob_domain domain, const char *const *formulas, ob_map **map);
const char *ob_map_formula(const ob_map *map, int axis);
ob_map *ob_map_retain(ob_map *map);
void ob_map_release(ob_map *map);

/* The points center + radius * u for u in the unit region; or, with a map, the points map(u).
   A mapped region has center 0 and radius 1. */
typedef struct ob_region {
    ob_domain domain;
    double center[3];
    double radius[3];
    ob_map *map; /* borrowed, or NULL */
} ob_region;

ob_region ob_unit_region(ob_domain domain);

/* OB_INVALID unless the center is finite, and every radius finite, positive and at least 1e-12 of
   the center's coordinate. */
ob_status ob_region_check(const ob_region *region, ob_error *error);

/* The smallest box around the region. */
void ob_region_bounds(const ob_region *region, double *low, double *high);

/* ---- The paper's basis ---------------------------------------------------------------- */

/* Evaluates every basis function at points of the unit region by the paper's recurrences:
   values[point][function] and, unless NULL, gradients[point][function][axis]. */
ob_status ob_basis(const ob_context *context, ob_domain domain, int degree, const double *points,
                   size_t count, double *values, double *gradients);

typedef struct ob_matrix_entry {
    size_t row, column;
    double value;
} ob_matrix_entry;

/* Lists the non-zero entries of the paper's A_{degree,axis+1} by row, and returns how many
   there are. With `entries` NULL it only counts. */
size_t ob_recurrence_matrix(ob_domain domain, int degree, int axis, ob_matrix_entry *entries);

/* ---- Quadrature ----------------------------------------------------------------------- */

/* A rule of order q integrates degree 2q exactly, and so fits up to degree q. */
typedef enum ob_rule { OB_GAUSS, OB_POLAR } ob_rule;

size_t ob_quadrature_size(ob_domain domain, int order, ob_rule rule);

/* Writes the nodes and, unless NULL, the weights, both in the region's own coordinates. */
ob_status ob_quadrature(const ob_context *context, const ob_region *region, int order, ob_rule rule,
                        double *points, double *weights);

/* The discrete least squares coefficients of values given in ob_quadrature's order.
   OB_NOT_FINITE if a value or a coefficient is not finite. */
ob_status ob_project(const ob_context *context, ob_domain domain, int degree, int order,
                     ob_rule rule, const double *values, double *coefficients);

/* ---- Models --------------------------------------------------------------------------- */

/* A polynomial on a region, laid out for fast evaluation. */
typedef struct ob_model ob_model;

/* Copies the coefficients and the region, and retains the region's map. */
ob_status ob_model_create(const ob_region *region, int degree, const double *coefficients,
                          ob_model **model);
void ob_model_destroy(ob_model *model);

const ob_region *ob_model_region(const ob_model *model);
int ob_model_degree(const ob_model *model);
const double *ob_model_coefficients(const ob_model *model);
size_t ob_model_bytes(const ob_model *model);

/* Writes values[point] and, unless NULL, gradients[point][axis]. A point outside the region
   is counted in `outside` (which may be NULL), and gives NaN unless `extrapolate` is set.
   A point with a NaN coordinate is outside. */
ob_status ob_model_evaluate(const ob_context *context, const ob_model *model, const double *points,
                            size_t count, bool extrapolate, double *values, double *gradients,
                            size_t *outside);

/* A plane of the ball: the points whose coordinate `axis` equals `offset`. */
typedef struct ob_slice {
    int axis;
    double offset;
} ob_slice;

/* Samples the bounding box: values[i][j] lies at (across[j], down[i]) and is NaN outside the
   region. In a ball those are the two axes that `slice` leaves, in order; a disk ignores it. */
ob_status ob_model_grid(const ob_context *context, const ob_model *model, ob_slice slice,
                        size_t size, double *across, double *down, double *values);

/* ---- Other bases ---------------------------------------------------------------------- */

/* Monomials of the unit coordinates: x^(n-k) y^k stands in the place of Q_n^k, and
   x^(n-j-k) y^j z^k in that of Q_n^{j,k}. `loss` estimates the error that rounding leaves in
   the polynomial, relative to its size. OB_NOT_FINITE if the result overflows. */
ob_status ob_to_monomials(const ob_context *context, ob_domain domain, int degree,
                          const double *coefficients, double *monomials, double *loss);
ob_status ob_from_monomials(const ob_context *context, ob_domain domain, int degree,
                            const double *monomials, double *coefficients);

typedef enum ob_ordering { OB_NOLL, OB_ANSI, OB_FRINGE, OB_FRINGE37 } ob_ordering;

/* Unit RMS over the disk, or 1 on the rim. */
typedef enum ob_normalization { OB_RMS, OB_PEAK } ob_normalization;

/* A negative m is the sine term. */
typedef struct ob_zernike_term {
    int n, m;
} ob_zernike_term;

/* ANSI counts from 0 and the others from 1. Both return false where there is no such term. */
bool ob_zernike_term_at(ob_ordering ordering, size_t index, ob_zernike_term *term);
bool ob_zernike_index(ob_ordering ordering, ob_zernike_term term, size_t *index);

/* The opticians' name, such as "defocus"; NULL for a term that has none. */
const char *ob_zernike_name(ob_zernike_term term);

/* Both arrays hold ob_basis_size(OB_DISK, degree) numbers; `zernike` is in ANSI order. */
ob_status ob_to_zernike(const ob_context *context, int degree, const double *coefficients,
                        ob_normalization normalization, double *zernike);
ob_status ob_from_zernike(const ob_context *context, int degree, const double *zernike,
                          ob_normalization normalization, double *coefficients);

/* ---- Functions and formulas ----------------------------------------------------------- */

/* A function to fit. It is called on blocks of points, perhaps from several threads at once. */
typedef struct ob_function {
    ob_status (*evaluate)(const void *user, const double *points, size_t count, double *values);
    const void *user;
    double work; /* per point, in ob_cost's unit; 0 if unknown */
} ob_function;

#define OB_MAX_FORMULA_BYTES 16384
#define OB_MAX_FORMULA_DEPTH 200

typedef struct ob_formula ob_formula;

/* Compiles a formula in x, y, z, r and theta; the last two are about the region's center. */
ob_status ob_formula_compile(const char *text, const ob_region *region, ob_formula **formula,
                             ob_error *error);
void ob_formula_destroy(ob_formula *formula);

/* Valid for as long as the formula is. */
ob_function ob_formula_function(const ob_formula *formula);

/* ---- Fitting functions ---------------------------------------------------------------- */

typedef struct ob_fit_options {
    int degree; /* or OB_AUTO, to grow it until `tolerance` is met */
    int order;  /* or OB_AUTO, for degree + 5 */
    ob_rule rule;
    double tolerance; /* for OB_AUTO: relative to the function's largest size */
    int max_degree;   /* for OB_AUTO */
    double max_work;  /* for OB_AUTO: stop growing before this is spent; 0 for no limit */
} ob_fit_options;

/* An automatic degree on the gauss rule, to 1e-13, up to degree 1000 (disk) or 120 (ball). */
ob_fit_options ob_fit_defaults(ob_domain domain);

typedef struct ob_fit_report {
    int order;
    double max_error; /* measured off the nodes, boundary included */
    double max_size;  /* of the function, over the same points */
    bool converged;   /* for OB_AUTO: reached the tolerance or the rounding plateau */
} ob_fit_report;

ob_status ob_fit_function(const ob_context *context, const ob_region *region, ob_function function,
                          const ob_fit_options *options, ob_model **model, ob_fit_report *report,
                          ob_error *error);

/* ob_project, as a model. Unless `rms_residual` is NULL, it also measures the residuals, weighted
   by the unit region's rule; and where they are tiny it fits them too, to take out rounding. */
ob_status ob_fit_node_values(const ob_context *context, const ob_region *region, int degree,
                             int order, ob_rule rule, const double *values, ob_model **model,
                             double *rms_residual);

/* The errors of the fits of degree 0 to max_degree on one rule; max_degree + 1 of each. */
ob_status ob_convergence(const ob_context *context, const ob_region *region, ob_function function,
                         int max_degree, int order, ob_rule rule, double *max_errors,
                         double *l2_errors, ob_error *error);

/* ---- Fitting measured data ------------------------------------------------------------ */

/* Scattered samples or a raster. A NaN value, coordinate or weight, or a weight of 0, marks a
   missing sample; an infinite one, or a negative weight, is an error. */
typedef struct ob_data {
    ob_domain domain;
    size_t count;
    const double *values;
    const double *weights; /* NULL for equal weights */
    const double *points;  /* NULL for a raster */

    /* A raster is centred on the origin, with x varying fastest, then y, then z. */
    size_t shape[3]; /* along x, y and z; their product is `count`, so a disk has shape[2] = 1 */
    double spacing;
    bool flip_y; /* y falls, rather than rises, from row to row */
} ob_data;

/* The smallest circle or sphere that holds the valid samples; around `center` unless NULL. */
ob_status ob_enclose_data(const ob_context *context, const ob_data *data, const double *center,
                          ob_region *region, ob_error *error);

typedef struct ob_data_options {
    int degree;   /* or OB_AUTO, to choose by cross-validation; ignored with `terms` */
    size_t terms; /* unless 0, fit only this many Zernike terms, the first in `ordering` */
    ob_ordering ordering;
    /* Minimises (weighted mean square residual) + ridge * (variance of the fit over the unit
       region), so the mean is never shrunk. */
    double ridge;
    size_t max_unknowns; /* for OB_AUTO; 0 for no limit */
    double max_work;     /* OB_TOO_COSTLY rather than pass this; 0 for no limit */
} ob_data_options;

/* What kept an automatic degree from rising, if the fit was still improving. */
typedef enum ob_degree_cap {
    OB_NOT_CAPPED,
    OB_CAPPED_BY_SIZE,  /* too few points, or a limit on unknowns or work */
    OB_CAPPED_BY_LAYOUT /* higher degrees are ill-conditioned, or wild away from the points */
} ob_degree_cap;

typedef struct ob_data_report {
    size_t points_used, points_missing, points_outside;
    double rms_residual; /* weighted */
    double max_residual;
    size_t unknowns, rank;
    double condition; /* of the weighted design matrix, over the `rank` directions kept */
    double cross_validation_error; /* RMS, for OB_AUTO; otherwise NaN */
    double data_low, data_high;    /* the range of the values used */
    double fit_low, fit_high;      /* the range of the fit, sampled over the whole region */
    bool ill_conditioned;          /* the layout does not pin down every unknown well */
    bool overshoots;               /* the fit's range is far wider than the data's */
    ob_degree_cap degree_cap;
} ob_data_report;

/* Weighted least squares. Where the data leave freedom, the fit of least variance. */
ob_status ob_fit_data(const ob_context *context, const ob_region *region, const ob_data *data,
                      const ob_data_options *options, ob_model **model, ob_data_report *report,
                      ob_error *error);

/* ---- Calculus ------------------------------------------------------------------------- */

typedef enum ob_operator { OB_DX, OB_DY, OB_DZ, OB_LAPLACIAN } ob_operator;

/* Differentiates in the region's own coordinates. That is exact, and `report` has no error,
   except on a mapped region: there the derivative is fitted anew, as `refit` allows. */
ob_status ob_model_derive(const ob_context *context, const ob_model *model, ob_operator operation,
                          const ob_fit_options *refit, ob_model **derivative, ob_fit_report *report,
                          ob_error *error);

typedef struct ob_extremum {
    double value;
    double point[3];
} ob_extremum;

typedef struct ob_stats {
    double integral, mean, rms, std;
    ob_extremum min, max;
} ob_stats;

ob_status ob_model_stats(const ob_context *context, const ob_model *model, ob_stats *stats);

/* ---- Costs, to check against a budget before starting --------------------------------- */

typedef struct ob_cost {
    double work;  /* in vectorised multiply-adds; a core does some 10^10 a second */
    double bytes; /* allocated at the peak, a new model included, the caller's arrays not */
} ob_cost;

ob_cost ob_cost_basis(ob_domain domain, int degree, size_t count, bool gradient);
ob_cost ob_cost_quadrature(const ob_region *region, int order, ob_rule rule);
ob_cost ob_cost_project(ob_domain domain, int degree, int order, ob_rule rule);
ob_cost ob_cost_model(ob_domain domain, int degree);
ob_cost ob_cost_evaluate(const ob_model *model, size_t count, bool gradient);
ob_cost ob_cost_grid(const ob_model *model, size_t size);
ob_cost ob_cost_zernike(int degree);
ob_cost ob_cost_monomials(ob_domain domain, int degree);
ob_cost ob_cost_fit_node_values(ob_domain domain, int degree, int order, ob_rule rule);
ob_cost ob_cost_convergence(const ob_region *region, ob_function function, int max_degree,
                            int order, ob_rule rule);
ob_cost ob_cost_stats(const ob_model *model);

/* Where the work depends on what the fit finds, these give the least work and the most bytes;
   `max_work` in the options bounds the rest. */
ob_cost ob_cost_fit_function(const ob_region *region, ob_function function,
                             const ob_fit_options *options);
ob_cost ob_cost_fit_data(const ob_region *region, const ob_data *data,
                         const ob_data_options *options);
ob_cost ob_cost_derive(const ob_model *model, ob_operator operation, const ob_fit_options *refit);

#pragma GCC visibility pop

#ifdef __cplusplus
}
#endif

#endif
