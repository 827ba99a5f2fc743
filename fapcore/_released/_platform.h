#include "base/_platform.h"
