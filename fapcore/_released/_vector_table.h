#include "base/_vector_table.h"
