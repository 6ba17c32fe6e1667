/* The input is the formula for x in a map of the disk. If it can be read, the map can be restored
   and inverted, however badly it folds; and if it can be created too, the two agree. */
#include "api/formats/buffer.h"
#include "core/orthoball.h"
#include "tests/fuzz/harness.h"

static double value_on(ob_map *map) {
    ob_region region = ob_unit_region(OB_DISK);
    region.map = map;
    ob_model *model = NULL;
    double value = 0;
    require(ob_model_create(&region, 1, (const double[]){1, 2, 3}, &model) == OB_OK);
    require(ob_model_evaluate(NULL, model, (const double[]){0.25, 0.5}, 1, true, &value, NULL,
                              NULL) == OB_OK);
    ob_model_destroy(model);
    ob_map_release(map);
    return value;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    byte_buffer text = {0};
    buffer_append(&text, data, size);
    const char *formulas[] = {buffer_text(&text), "v"};
    ob_map *created = NULL;
    ob_map *restored = NULL;
    ob_status status = ob_map_create(OB_DISK, formulas, &created, NULL);
    if (status == OB_OK || status == OB_BAD_MAP) {
        require(ob_map_restore(OB_DISK, formulas, &restored) == OB_OK);
        double value = value_on(restored);
        require(!created || same_number(value, value_on(created)));
    }
    buffer_free(&text);
    return 0;
}
