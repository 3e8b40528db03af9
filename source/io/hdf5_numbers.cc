#include "io/hdf5_numbers.h"

#include <pintoc/internal/base/text.h>

#include "base/excerpt.h"
#include "io/outlier.h"
#include "io/samples.h"

#include <cfloat>
#include <cmath>

namespace pintoc::internal
{
namespace
{
using hdf5::checked;
using hdf5::Handle;

std::string index_text(const Hdf5Array &array, Hdf5File::Shape place)
{
  const bool from_one = array.is_from_matlab();
  for (hsize_t &index : place)
    index += from_one ? 1 : 0;
  return place.empty() ? "its only entry"
                       : text("entry ", tuple_text(array, place), ", counted from ", from_one);
}

std::string index_text(const Hdf5Array &array, std::size_t index)
{
  Hdf5File::Shape place(array.shape.size());
  for (std::size_t d = place.size(); d-- > 0; index /= array.shape[d])
    place[d] = index % array.shape[d];
  return index_text(array, place);
}

/// HDF5 reads storage that was never written as zeros, or as the fill value.
std::optional<Hdf5File::Shape> first_unwritten(const Hdf5Array &array, const Handle &creation)
{
  const std::size_t rank = array.shape.size();
  Hdf5File::Shape place(rank, 0), chunk(rank);
  const H5D_layout_t layout = H5Pget_layout(creation.id);
  if (layout != H5D_CHUNKED)
    return layout == H5D_CONTIGUOUS && H5Pget_external_count(creation.id) == 0 &&
               H5Dget_storage_size(array.id()) == 0
             ? std::optional(place)
             : std::nullopt;
  if (H5Dget_storage_size(array.id()) == 0)
    return place;
  checked(H5Pget_chunk(creation.id, static_cast<int>(rank), chunk.data()));
  for (bool more = true; more;)
  {
    hsize_t bytes = 0;
    if (H5Dget_chunk_storage_size(array.id(), place.data(), &bytes) < 0 || bytes == 0)
      return place;
    more = false;
    for (std::size_t d = rank; d-- > 0 && !more;)
    {
      more = place[d] + chunk[d] < array.shape[d];
      place[d] = more ? place[d] + chunk[d] : 0;
    }
  }
  return std::nullopt;
}

bool has_own_fill_value(const Handle &creation)
{
  H5D_fill_value_t kind = H5D_FILL_VALUE_UNDEFINED;
  return H5Pfill_value_defined(creation.id, &kind) >= 0 && kind == H5D_FILL_VALUE_USER_DEFINED;
}

/// In plain HDF5, an author may write only those parts that differ from the fill value.
void check_all_is_written(const Hdf5Array &array, const Handle &creation,
                          std::vector<std::string> &doubts)
{
  const std::optional<Hdf5File::Shape> place = first_unwritten(array, creation);
  if (!place)
    return;
  const std::string finding = "was never written at " + index_text(array, *place);
  H5D_fill_time_t fill_time = H5D_FILL_TIME_NEVER;
  checked(H5Pget_fill_time(creation.id, &fill_time));
  // A tiny file could otherwise claim gigabytes.
  constexpr double max_entries = 1 << 20;
  if (array.is_from_netcdf() || array.size() > max_entries || fill_time == H5D_FILL_TIME_NEVER ||
      (H5Dget_storage_size(array.id()) == 0 && !has_own_fill_value(creation)))
    throw ArrayFault(array, finding);
  doubts.push_back(
    text("'", excerpt(array.path, 100), "' ", finding, ". Its fill value, or 0, is read there."));
}

void refuse_missing_filters(const Hdf5Array &array, const Handle &creation)
{
  for (int k = 0; k < H5Pget_nfilters(creation.id); ++k)
  {
    std::array<char, 40> name{};
    const H5Z_filter_t filter = H5Pget_filter2(creation.id, k, nullptr, nullptr, nullptr,
                                               name.size() - 1, name.data(), nullptr);
    if (H5Zfilter_avail(filter) <= 0)
      throw ArrayFault(array, text("is compressed with filter ", filter, " '", name.data(),
                                   "', which this HDF5 library lacks. Save it with gzip (zlib)"));
  }
}

/// How the stored numbers stand for values and for gaps. Gaps are marked before unpacking.
class Packing
{
public:
  explicit Packing(const Hdf5Array &array)
  {
    const Handle type(H5Dget_type(array.id()));
    is_integer = H5Tget_class(type.id) == H5T_INTEGER;
    bytes = H5Tget_size(type.id);
    const bool is_signed = is_integer && H5Tget_sign(type.id) == H5T_SGN_2;
    const auto single = [&](const char *name) -> std::optional<double>
    {
      const std::vector<double> numbers = array.numbers_of(name);
      if (array.has(name) && numbers.size() != 1)
        throw ArrayFault(array, text("has a ", name, " that is not one number"));
      return numbers.empty() ? std::nullopt : std::optional(numbers[0]);
    };
    scale = single("scale_factor");
    offset = single("add_offset");
    const std::vector<double> range = array.numbers_of("valid_range");
    if (array.has("valid_range") && range.size() != 2)
      throw ArrayFault(array, "has a valid_range that is not two numbers");
    lowest = range.empty() ? single("valid_min").value_or(-HUGE_VAL) : range[0];
    highest = range.empty() ? single("valid_max").value_or(HUGE_VAL) : range[1];
    range_may_be_unpacked = is_integer && (scale || offset) && !array.has_integers("valid_range") &&
                            !array.has_integers("valid_min") && !array.has_integers("valid_max");

    // Older files mark unsigned bytes and shorts by a valid range that only those can fill.
    const double n_integers = std::pow(256., bytes);
    if (is_signed && (folded(array.text_of("_Unsigned")) == "true" ||
                      (bytes <= 2 && !range_may_be_unpacked && lowest >= 0 &&
                       highest >= n_integers / 2 && highest < n_integers)))
      wrap = n_integers;
    lowest = std::isfinite(lowest) ? as_stored(lowest) : lowest;
    highest = as_stored(highest);

    for (const char *name : {"_FillValue", "missing_value"})
      for (const double number : array.numbers_of(name))
        gap_marks.emplace_back(as_stored(number), text("its ", name));
    // By the conventions, the default fill value of a byte may also be a valid number.
    if (!array.has("_FillValue") && bytes > 1 && (!is_integer || array.is_from_netcdf()))
      gap_marks.emplace_back(as_stored(!is_integer ? 9.969209968386869e36
                                       : is_signed ? 1 - n_integers / 2
                                                   : n_integers - 1),
                             "netCDF's fill value for what was never written");
  }

  /// An attribute or an entry, with the sign and the precision that the entries are meant to have.
  double as_stored(const double number) const
  {
    if (!is_integer && bytes == sizeof(float) && std::abs(number) <= FLT_MAX)
      return static_cast<float>(number);
    return number < 0 && wrap > 0 ? number + wrap : number;
  }

  double unpacked(double stored) const
  {
    if (scale)
      stored *= *scale;
    return offset ? stored + *offset : stored;
  }

  /// What makes this entry a gap, or null.
  const char *gap(const double stored) const
  {
    for (const auto &[mark, meaning] : gap_marks)
      if (stored == mark)
        return meaning.c_str();
    const auto is_outside = [&](const double value) { return value < lowest || value > highest; };
    return is_outside(stored) && (!range_may_be_unpacked || is_outside(unpacked(stored)))
             ? "outside its valid range"
             : nullptr;
  }

private:
  bool is_integer = false;
  /// Against the conventions, many files give the range of the unpacked values, in their type.
  bool range_may_be_unpacked = false;
  std::size_t bytes = 0;
  std::optional<double> scale, offset;
  double lowest = 0, highest = 0, wrap = 0;
  std::vector<std::pair<double, std::string>> gap_marks;
};

/// HDF5's own fill value may mark gaps or be a background value. Far from the rest, it is a mark.
void check_hdf5_fill(const Hdf5Array &array, const Handle &creation,
                     const std::vector<double> &stored, std::vector<std::string> &doubts)
{
  double fill = 0;
  if (!has_own_fill_value(creation) ||
      H5Pget_fill_value(creation.id, H5T_NATIVE_DOUBLE, &fill) < 0 || fill == 0)
    return;
  const std::size_t first = std::find(stored.begin(), stored.end(), fill) - stored.begin();
  if (first == stored.size())
    return;
  const std::string finding = text("has its fill value ", fill, " at ", index_text(array, first));
  if (stands_apart(fill, stored))
    throw ArrayFault(array, finding + ". A gap is no number: fill it in");
  doubts.push_back(
    text("'", excerpt(array.path, 100), "' ", finding, ". It is read as a number, not as a gap."));
}
} // namespace

ArrayFault::ArrayFault(const Hdf5Array &array, const std::string &cause)
  : std::runtime_error("'" + excerpt(array.path, 100) + "' " + cause)
{
}

std::string tuple_text(const Hdf5Array &array, Hdf5File::Shape entries)
{
  if (array.is_from_matlab())
    std::reverse(entries.begin(), entries.end());
  std::vector<std::string> words;
  for (const hsize_t entry : entries)
    words.push_back(std::to_string(entry));
  return "(" + joined(words, ", ") + ")";
}

void check_size_and_type(const Hdf5Array &array)
{
  if (!array.holds_numbers())
    throw ArrayFault(array, "holds no real numbers, but text, dates, complex numbers or the like");
  if (array.size() == 0 || array.size() > Samples::max_values)
    throw ArrayFault(array, text("has ", array.size(), " entries, not 1 to ", Samples::max_values));
}

std::vector<double> read_numbers(const Hdf5Array &array, std::vector<std::string> &doubts)
{
  check_size_and_type(array);
  const Handle creation(H5Dget_create_plist(array.id()));
  check_all_is_written(array, creation, doubts);
  if (H5Pget_layout(creation.id) == H5D_VIRTUAL)
    doubts.push_back(text("'", excerpt(array.path, 100),
                          "' is a virtual array, in which a missing source goes unnoticed."));

  std::vector<double> numbers(static_cast<std::size_t>(array.size()));
  try
  {
    checked(H5Dread(array.id(), H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, numbers.data()));
  }
  catch (const Hdf5Error &)
  {
    refuse_missing_filters(array, creation);
    throw;
  }
  const Packing packing(array);
  for (std::size_t i = 0; i < numbers.size(); ++i)
  {
    const double stored = packing.as_stored(numbers[i]);
    if (const char *cause = packing.gap(stored))
      throw ArrayFault(array, text("has a gap at ", index_text(array, i), ": ", stored, " is ",
                                   cause, ". A gap is no number: fill it in"));
    if (!std::isfinite(packing.unpacked(stored)))
      throw ArrayFault(array, "is not finite at " + index_text(array, i));
  }
  check_hdf5_fill(array, creation, numbers, doubts);
  for (double &number : numbers)
    number = packing.unpacked(packing.as_stored(number));
  return numbers;
}
} // namespace pintoc::internal
