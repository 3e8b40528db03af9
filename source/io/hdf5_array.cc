#include "io/hdf5_array.h"

#include <pintoc/internal/base/text.h>

#include <numeric>
#include <set>

namespace pintoc::internal
{
namespace
{
using hdf5::checked;
using hdf5::Handle;

constexpr std::size_t max_links = 1 << 16, max_attribute_entries = 1 << 10;

struct Attribute
{
  Attribute(const hid_t owner, const char *name)
    : handle(H5Aopen(owner, name, H5P_DEFAULT)), type(H5Aget_type(handle.id)),
      space(H5Aget_space(handle.id)), kind(H5Tget_class(type.id)),
      size(checked(H5Sget_simple_extent_npoints(space.id)))
  {
    if (size > max_attribute_entries)
      throw Hdf5Error(
        text("the attribute ", name, " has more than ", max_attribute_entries, " entries"));
  }

  Handle handle, type, space;
  H5T_class_t kind;
  std::size_t size;
};

std::string path_of_reference(const hid_t file, const hobj_ref_t &reference)
{
  const Handle object(H5Rdereference2(file, H5P_DEFAULT, H5R_OBJECT, &reference));
  std::string path(checked(H5Iget_name(object.id, nullptr, 0)), 0);
  checked(H5Iget_name(object.id, path.data(), path.size() + 1));
  return path.empty() ? path : path.substr(1);
}
} // namespace

std::string array_name(const std::string &path)
{
  // netCDF marks a variable that is named like a dimension which it does not describe.
  const std::string mark = "_nc4_non_coord_", name = path.substr(path.rfind('/') + 1);
  return name.rfind(mark, 0) == 0 ? name.substr(mark.size()) : name;
}

std::string group_of(const std::string &path)
{
  return path.substr(0, path.rfind('/') + 1);
}

std::vector<std::string> Hdf5Array::paths_in(const Hdf5File &file)
{
  struct Walk
  {
    std::vector<std::string> groups = {""}, arrays;
    std::string current;
    std::set<hobj_ref_t> visited;

    /// A group may have several names, and may even hold itself.
    bool is_new(const hid_t parent, const char *name)
    {
      hobj_ref_t address = 0;
      return H5Rcreate(&address, parent, name, H5R_OBJECT, -1) < 0 ||
             visited.insert(address).second;
    }
  } walk;
  walk.is_new(file.id(), "/");
  const auto add = [](const hid_t group, const char *name, const H5L_info_t *link, void *state)
  {
    Walk &walk = *static_cast<Walk *>(state);
    const hid_t object = H5Oopen(group, name, H5P_DEFAULT);
    // Other links may lead nowhere in a sound file.
    if (object < 0)
      return herr_t{link->type == H5L_TYPE_HARD ? -1 : 0};
    // MATLAB keeps the contents of cells and objects in groups that start with #.
    if (H5Iget_type(object) == H5I_DATASET)
      walk.arrays.push_back(walk.current + name);
    else if (H5Iget_type(object) == H5I_GROUP && link->type == H5L_TYPE_HARD && name[0] != '#' &&
             walk.is_new(group, name))
      walk.groups.push_back(walk.current + name + "/");
    H5Oclose(object);
    return herr_t{0};
  };
  constexpr std::ptrdiff_t max_depth = 8;
  std::size_t n_links = 0;
  for (std::size_t k = 0; k < walk.groups.size(); ++k)
  {
    walk.current = walk.groups[k];
    if (std::count(walk.current.begin(), walk.current.end(), '/') > max_depth)
      break;
    const Handle group(H5Gopen2(file.id(), ("/" + walk.current).c_str(), H5P_DEFAULT));
    H5G_info_t info;
    checked(H5Gget_info(group.id, &info));
    n_links += info.nlinks;
    if (n_links > max_links)
      throw std::length_error(text("it has more than ", max_links, " arrays and groups"));
    checked(H5Literate(group.id, H5_INDEX_NAME, H5_ITER_INC, nullptr, add, &walk));
  }
  return walk.arrays;
}

Hdf5Array::Hdf5Array(const Hdf5File &file, std::string path)
  : path(std::move(path)), file(&file),
    handle(std::make_shared<Handle>(H5Dopen2(file.id(), this->path.c_str(), H5P_DEFAULT)))
{
  const Handle space(H5Dget_space(id()));
  shape.resize(checked(H5Sget_simple_extent_ndims(space.id)));
  checked(H5Sget_simple_extent_dims(space.id, shape.data(), nullptr));
  // An empty MATLAB array holds its shape in place of entries.
  if (H5Sget_simple_extent_type(space.id) == H5S_NULL ||
      numbers_of("MATLAB_empty") == std::vector{1.})
    shape = {0};
}

double Hdf5Array::size() const
{
  return std::accumulate(shape.begin(), shape.end(), 1., std::multiplies<>());
}

bool Hdf5Array::holds_numbers() const
{
  // MATLAB stores letters, and handles of objects such as tables and dates, as integers.
  static const std::set<std::string> numeric = {"",      "double", "single", "logical",
                                                "int8",  "int16",  "int32",  "int64",
                                                "uint8", "uint16", "uint32", "uint64"};
  const H5T_class_t kind = H5Tget_class(Handle(H5Dget_type(id())).id);
  return (kind == H5T_FLOAT || kind == H5T_INTEGER || kind == H5T_ENUM) &&
         numeric.count(text_of("MATLAB_class")) > 0;
}

bool Hdf5Array::has(const char *attribute) const
{
  return checked(H5Aexists(id(), attribute)) > 0;
}

bool Hdf5Array::has_integers(const char *attribute) const
{
  return has(attribute) && Attribute(id(), attribute).kind == H5T_INTEGER;
}

std::string Hdf5Array::text_of(const char *attribute) const
{
  return joined(texts_of(attribute), " ");
}

std::vector<std::string> Hdf5Array::texts_of(const char *attribute) const
{
  std::vector<std::string> texts;
  if (!has(attribute))
    return texts;
  const Attribute found(id(), attribute);
  if (found.kind != H5T_STRING || found.size == 0)
    return texts;
  if (checked(H5Tis_variable_str(found.type.id)) > 0)
  {
    std::vector<char *> pointers(found.size);
    checked(H5Aread(found.handle.id, found.type.id, pointers.data()));
    for (const char *letters : pointers)
      texts.push_back(trimmed(letters == nullptr ? "" : letters));
    H5Dvlen_reclaim(found.type.id, found.space.id, H5P_DEFAULT, pointers.data());
    return texts;
  }
  const std::size_t length = H5Tget_size(found.type.id);
  if (length > H5Aget_storage_size(found.handle.id) / found.size)
    throw Hdf5Error(text("the attribute ", attribute, " is cut short"));
  std::string letters(found.size * length, 0);
  checked(H5Aread(found.handle.id, found.type.id, letters.data()));
  for (std::size_t k = 0; k < found.size; ++k)
  {
    const std::string padded = letters.substr(k * length, length);
    texts.push_back(trimmed(padded.substr(0, padded.find('\0'))));
  }
  return texts;
}

std::vector<double> Hdf5Array::numbers_of(const char *attribute) const
{
  std::vector<double> numbers;
  if (!has(attribute))
    return numbers;
  const Attribute found(id(), attribute);
  if (found.size > 0 && (found.kind == H5T_FLOAT || found.kind == H5T_INTEGER))
  {
    numbers.resize(found.size);
    checked(H5Aread(found.handle.id, H5T_NATIVE_DOUBLE, numbers.data()));
  }
  for (const std::string &word : texts_of(attribute))
    if (const std::optional<double> number = parse_number(word))
      numbers.push_back(*number);
  return numbers;
}

bool Hdf5Array::is_from_netcdf() const
{
  return checked(H5Aexists(file->id(), "_NCProperties")) > 0 || has("_Netcdf4Dimid") ||
         has("_Netcdf4Coordinates");
}

bool Hdf5Array::is_bare_dimension() const
{
  return text_of("NAME").rfind("This is a netCDF dimension but not a netCDF variable", 0) == 0;
}

// The calls for dimension scales are in HDF5's high-level library, which deal.II does not link.
std::vector<std::string> Hdf5Array::scales(const std::vector<std::string> &all) const
{
  std::vector<std::string> result(shape.size());
  if (has("DIMENSION_LIST"))
  {
    const Attribute list(id(), "DIMENSION_LIST");
    if (list.size != shape.size())
      throw Hdf5Error("a DIMENSION_LIST does not fit its array");
    const Handle type(H5Tvlen_create(H5T_STD_REF_OBJ));
    std::vector<hvl_t> entries(list.size);
    checked(H5Aread(list.handle.id, type.id, entries.data()));
    std::vector<std::optional<hobj_ref_t>> first(list.size);
    for (std::size_t d = 0; d < list.size; ++d)
      if (entries[d].len > 0)
        first[d] = *static_cast<const hobj_ref_t *>(entries[d].p);
    H5Dvlen_reclaim(type.id, list.space.id, H5P_DEFAULT, entries.data());
    for (std::size_t d = 0; d < list.size; ++d)
      if (first[d])
        result[d] = path_of_reference(file->id(), *first[d]);
  }
  else if (is_scale() && shape.size() == 1)
    result[0] = path;
  // A scale cannot have scales, so netCDF lists the numbers of its dimensions.
  else if (const auto ids = numbers_of("_Netcdf4Coordinates");
           !ids.empty() && ids.size() == shape.size())
    for (const std::string &other : all)
      if (const Hdf5Array scale(*file, other); scale.is_scale())
        for (std::size_t d = 0; d < ids.size(); ++d)
          if (scale.numbers_of("_Netcdf4Dimid") == std::vector{ids[d]})
            result[d] = other;
  return result;
}
} // namespace pintoc::internal
