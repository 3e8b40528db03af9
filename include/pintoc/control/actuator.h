#pragma once

// This path of release 0.1.0 keeps working.
#include <pintoc/space/actuator.h>
