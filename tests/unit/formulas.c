#include "tests/unit/formulas.h"

#include "tests/support/suite.h"

ob_formula *compile_formula(const char *text, const ob_region *region) {
    ob_formula *formula = NULL;
    ob_error error = {0};
    ob_status status = ob_formula_compile(text, region, &formula, &error);
    ck_assert_msg(status == OB_OK, "%.80s: %s", text, error.message);
    return formula;
}

void evaluate_formula(const char *text, const ob_region *region, const double *points, size_t count,
                      double *values) {
    ob_formula *formula = compile_formula(text, region);
    ob_function function = ob_formula_function(formula);
    ck_assert_int_eq(function.evaluate(function.user, points, count, values), OB_OK);
    ob_formula_destroy(formula);
}

ob_region mapped_region(const char *const formulas[3]) {
    ob_region region = ob_unit_region(formulas[2] ? OB_BALL : OB_DISK);
    ob_error error = {0};
    ob_status status = ob_map_create(region.domain, formulas, &region.map, &error);
    ck_assert_msg(status == OB_OK, "%s: %s", formulas[0], error.message);
    return region;
}
