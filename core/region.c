#include "core/region.h"

#include "core/support.h"

#include <float.h>
#include <math.h>

/* Per coordinate: a multiplication or a division, and the traffic to memory. */
enum { AFFINE_WORK = 20 };

ob_region ob_unit_region(ob_domain domain) {
    return (ob_region){.domain = domain, .radius = {1, 1, 1}};
}

static ob_status check_axis(const ob_region *region, size_t axis, ob_error *error) {
    double center = region->center[axis];
    double radius = region->radius[axis];
    char name = "xyz"[axis];
    if (!isfinite(center)) {
        return obi_fail(error, OB_INVALID, "The center's %c is %g; give a finite number.", name,
                        center);
    }
    if (!(radius > 0 && isfinite(radius))) {
        return obi_fail(error, OB_INVALID,
                        "The radius along %c is %g; give a finite number above 0.", name, radius);
    }
    if (!isfinite(fabs(center) + radius) || !isfinite(1 / radius)) {
        return obi_fail(error, OB_INVALID,
                        "A radius of %g about %c = %g passes the range of a double; change the "
                        "units.",
                        radius, name, center);
    }
    return OB_OK;
}

ob_status ob_region_check(const ob_region *region, ob_error *error) {
    if (region->domain != OB_DISK && region->domain != OB_BALL) {
        return obi_fail(error, OB_INVALID, "The domain must be the disk or the ball.");
    }
    ob_status status = OB_OK;
    for (size_t axis = 0; axis < region->domain && status == OB_OK; axis++) {
        status = check_axis(region, axis, error);
    }
    return status;
}

void ob_region_bounds(const ob_region *region, double *low, double *high) {
    for (size_t axis = 0; axis < region->domain; axis++) {
        low[axis] = region->center[axis] - region->radius[axis];
        high[axis] = region->center[axis] + region->radius[axis];
    }
}

ob_status obi_region_from_unit(const ob_region *region, const double *unit, size_t count,
                               double *points, double *volumes) {
    size_t dimension = region->domain;
    double volume = 1;
    for (size_t axis = 0; axis < dimension; axis++) {
        double center = region->center[axis];
        double radius = region->radius[axis];
        for (size_t i = axis; i < count * dimension; i += dimension) {
            points[i] = center + radius * unit[i];
        }
        volume *= radius;
    }
    for (size_t i = 0; volumes && i < count; i++) {
        volumes[i] = volume;
    }
    return OB_OK;
}

ob_status obi_region_to_unit(const ob_region *region, const double *points, size_t count,
                             double *unit, double *inverse_jacobians) {
    size_t dimension = region->domain;
    size_t entries = dimension * dimension;
    double inverse[9] = {0};
    for (size_t axis = 0; axis < dimension; axis++) {
        double center = region->center[axis];
        double radius = region->radius[axis];
        for (size_t i = axis; i < count * dimension; i += dimension) {
            unit[i] = (points[i] - center) / radius;
        }
        inverse[axis * dimension + axis] = 1 / radius;
    }
    for (size_t i = 0; inverse_jacobians && i < count; i++) {
        for (size_t entry = 0; entry < entries; entry++) {
            inverse_jacobians[i * entries + entry] = inverse[entry];
        }
    }
    return OB_OK;
}

double obi_region_inside_limit(const ob_region *region) {
    double offset = 0;
    for (size_t axis = 0; axis < region->domain; axis++) {
        offset = fmax(offset, fabs(region->center[axis]) / region->radius[axis]);
    }
    return 1 + 32 * DBL_EPSILON * (1 + offset);
}

double obi_region_from_unit_work(const ob_region *region) {
    return (double)AFFINE_WORK * region->domain;
}

double obi_region_to_unit_work(const ob_region *region) {
    return (double)AFFINE_WORK * region->domain;
}
