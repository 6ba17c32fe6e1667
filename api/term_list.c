#include "api/term_list.h"

#include "api/request.h"
#include "api/samples.h"

#include <limits.h>
#include <math.h>
#include <string.h>

/* The columns of our own exports, in the order in which they are looked for. */
static const struct known_columns {
    body_kind kind;
    bool zernike_only;
    size_t count;
    const char *names[3];
} known_columns[] = {
    {BODY_CSV, true, 3, {"n", "m", "coefficient"}},
    {BODY_CSV, true, 2, {"index", "coefficient"}},
    {BODY_NPY, true, 3, {"2", "3", "4"}},
    {BODY_CSV, false, 1, {"coefficient"}},
};

static bool is_whole(double number) {
    return fabs(number) <= INT_MAX / 2 && number == floor(number);
}

static bool term_from_index(ob_ordering ordering, double index, ob_zernike_term *term) {
    return is_whole(index) && index >= 0 && ob_zernike_term_at(ordering, (size_t)index, term);
}

static bool term_from_orders(double n, double m, ob_zernike_term *term) {
    if (!is_whole(n) || !is_whole(m) || fabs(m) > n || fmod(n - m, 2) != 0) {
        return false;
    }
    *term = (ob_zernike_term){(int)n, (int)m};
    return true;
}

bool term_list_at(api_call *call, const term_list *list, size_t entry, ob_zernike_term *term) {
    ob_ordering ordering = read_convention(call).ordering;
    size_t first = first_zernike_index(ordering);
    if (list->labelling == BY_N_AND_M) {
        const double *label = list->labels + 2 * entry;
        return term_from_orders(label[0], label[1], term) ||
               problem_set(&call->failure, 422, "invalid_option", list->field,
                           "No Zernike term has n = %g and m = %g (entry %zu, from 0). They are "
                           "whole numbers, |m| is at most n, and n - m is even.",
                           label[0], label[1], entry);
    }
    double index = list->labelling == BY_INDEX ? list->labels[entry] : (double)(first + entry);
    return term_from_index(ordering, index, term) ||
           problem_set(&call->failure, 422, "invalid_option", list->field,
                       "The %s ordering has no term %g (entry %zu, from 0). It counts from %zu%s. "
                       "Check `ordering`.",
                       option_choice_name(OPT_ORDERING, (int)ordering), index, entry, first,
                       ordering == OB_FRINGE37 ? " to 37" : "");
}

static double member_number(const cJSON *object, const char *key) {
    const cJSON *member = cJSON_GetObjectItemCaseSensitive(object, key);
    return cJSON_IsNumber(member) ? member->valuedouble : NAN;
}

/* Gives the entry's n and m, from its index if need be. */
static bool read_entry_labels(api_call *call, const cJSON *object, size_t entry, double *labels) {
    ob_ordering ordering = read_convention(call).ordering;
    double index = member_number(object, "index");
    labels[0] = member_number(object, "n");
    labels[1] = member_number(object, "m");
    if (isnan(index)) {
        return (!isnan(labels[0]) && !isnan(labels[1])) ||
               problem_set(&call->failure, 422, "invalid_option", "terms",
                           "Entry %zu of `terms`, from 0, needs an `index`, or `n` and `m`.",
                           entry);
    }
    ob_zernike_term term;
    if (!term_from_index(ordering, index, &term) || (!isnan(labels[0]) && labels[0] != term.n) ||
        (!isnan(labels[1]) && labels[1] != term.m)) {
        return problem_set(&call->failure, 422, "invalid_option", "terms",
                           "Entry %zu of `terms`, from 0, has the index %g, which in the %s "
                           "ordering is no term, or not the one of its `n` and `m`. Check "
                           "`ordering`.",
                           entry, index, option_choice_name(OPT_ORDERING, (int)ordering));
    }
    labels[0] = term.n;
    labels[1] = term.m;
    return true;
}

static bool read_json_terms(api_call *call, term_list *list) {
    const cJSON *terms = call->options.values[OPT_TERM_LIST].tree;
    size_t count = (size_t)cJSON_GetArraySize(terms);
    double *numbers = call_doubles(call, 3 * count);
    if (!numbers) {
        return false;
    }
    *list = (term_list){BY_N_AND_M, count, numbers + count, numbers, "terms"};
    size_t entry = 0;
    for (const cJSON *object = terms->child; object; object = object->next, entry++) {
        numbers[entry] = member_number(object, "coefficient");
        if (isnan(numbers[entry])) {
            return problem_set(
                &call->failure, 422, "invalid_option", "terms",
                "Entry %zu of `terms`, from 0, has no `coefficient`. `terms` must be "
                "%s; a plain list of numbers goes in `coefficients`.",
                entry, option_specs[OPT_TERM_LIST].expected);
        }
        if (!read_entry_labels(call, object, entry, numbers + count + 2 * entry)) {
            return false;
        }
    }
    return true;
}

/* The last of the columns holds the coefficients, and any before it their labels. */
static bool read_columns(api_call *call, table_request request, term_list *list) {
    static const table_purpose purposes[] = {TABLE_VALUES, TABLE_POINTS, TABLE_SAMPLES};
    term_labelling labelling =
        request.column_count ? (term_labelling)(request.column_count - 1) : 0;
    request.purpose = purposes[labelling];
    request.dimension = labelling == BY_PLACE ? 0 : 2;
    if (!read_table(call, &request)) {
        return false;
    }
    const table_data *table = &call->table;
    *list = (term_list){labelling, table->rows, table->points.numbers, table->values.numbers,
                        "coefficients"};
    if (labelling != BY_INDEX) {
        return true;
    }
    double *split = call_doubles(call, 2 * table->rows);
    for (size_t row = 0; split && row < table->rows; row++) {
        split[row] = table->points.numbers[2 * row];
        split[table->rows + row] = table->points.numbers[2 * row + 1];
    }
    list->labels = split;
    list->coefficients = split ? split + table->rows : NULL;
    return split != NULL;
}

static bool read_file_terms(api_call *call, bool zernike, term_list *list) {
    const table_request asked = table_request_for(call, TABLE_VALUES, 0);
    if (asked.column_count > (zernike ? 3 : 1)) {
        return problem_set(&call->failure, 422, "invalid_option", "columns",
                           "`columns` must name the one column of coefficients. In the Zernike "
                           "basis, an index column or those of n and m may come before it.");
    }
    size_t known_count = asked.column_count ? 0 : sizeof known_columns / sizeof *known_columns;
    for (const struct known_columns *known = known_columns; known < known_columns + known_count;
         known++) {
        if (known->kind != call->body.kind || (known->zernike_only && !zernike)) {
            continue;
        }
        table_request request = asked;
        request.columns = known->names;
        request.column_count = known->count;
        if (read_columns(call, request, list) || strcmp(call->failure.field, "columns") != 0) {
            return call->failure.status == 0;
        }
        call->failure = (problem){0};
    }
    return read_columns(call, asked, list);
}

static bool read_any_form(api_call *call, basis_kind basis, term_list *list) {
    const option_set *options = &call->options;
    if (request_has_file(call)) {
        return read_file_terms(call, basis == BASIS_ZERNIKE, list);
    }
    if (option_given(options, OPT_TERM_LIST)) {
        return options_refuse(options, OPTION(COEFFICIENTS), "together with `terms`",
                              &call->failure) &&
               read_json_terms(call, list);
    }
    const number_array *array = option_array(options, OPT_COEFFICIENTS);
    *list = (term_list){BY_PLACE, shape_count(array->shape), NULL, array->numbers, "coefficients"};
    return option_require(options, OPT_COEFFICIENTS, "{\"coefficients\":[1,0,0.5]}",
                          &call->failure) &&
           check_flat(call, OPT_COEFFICIENTS);
}

bool read_term_list(api_call *call, basis_kind basis, term_list *list) {
    if (!read_any_form(call, basis, list)) {
        return false;
    }
    number_array coefficients = {.shape = {1, {list->count}}, .numbers = list->coefficients};
    return check_complete(call, &coefficients, list->field) &&
           (list->count > 0 || problem_set(&call->failure, 422, "wrong_shape", list->field,
                                           "`%s` is empty. Give at least one.", list->field));
}
