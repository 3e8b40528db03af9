#pragma once

#include "io/hdf5_file.h"

#include <algorithm>

/// What every call of the HDF5 library needs.
namespace pintoc::internal::hdf5
{
/// Throws Hdf5Error, with the library's cause, for the result of a call that failed.
template <typename Result>
Result checked(const Result result)
{
  if (result >= 0)
    return result;
  std::string cause = "HDF5 failed";
  const auto take_innermost = [](const unsigned int depth, const H5E_error2_t *error, void *text)
  {
    if (depth == 0 && error->desc != nullptr)
      *static_cast<std::string *>(text) = error->desc;
    return herr_t{0};
  };
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, take_innermost, &cause);
  cause.erase(std::remove(cause.begin(), cause.end(), '\n'), cause.end());
  throw Hdf5Error(cause.substr(0, 300));
}

/// Owns an array, a dataspace, a type, an attribute or a list of properties.
struct Handle
{
  explicit Handle(const hid_t id) : id(checked(id)) {}
  ~Handle() { H5Idec_ref(id); }
  Handle(const Handle &) = delete;
  Handle &operator=(const Handle &) = delete;
  hid_t id;
};
} // namespace pintoc::internal::hdf5
