#pragma once

#include "io/hdf5_array.h"

namespace pintoc::internal
{
/// What is wrong with the contents of a sound file. The message lacks the file's name.
class ArrayFault : public std::runtime_error
{
public:
  ArrayFault(const Hdf5Array &array, const std::string &cause);
};

/// "(2, 3)", in the order in which the array's author sees it: MATLAB stores its axes reversed.
std::string tuple_text(const Hdf5Array &array, Hdf5File::Shape entries);

/// Throws ArrayFault unless the array has 1 to Samples::max_values numbers. It reads none of them.
void check_size_and_type(const Hdf5Array &array);

/**
 * All entries, unpacked as netCDF's attribute conventions say. Throws ArrayFault, with the place,
 * for one that is missing or not finite.
 */
std::vector<double> read_numbers(const Hdf5Array &array, std::vector<std::string> &doubts);
} // namespace pintoc::internal
