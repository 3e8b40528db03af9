#include "io/disk_room.h"

#include <fcntl.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <cerrno>

namespace pintoc::internal
{
int reserve_room(const int descriptor, const std::uint64_t bytes)
{
#ifdef __linux__
  if (fallocate(descriptor, 0, 0, static_cast<off_t>(bytes)) == 0)
    return 0;
  if (errno != EOPNOTSUPP && errno != ENOSYS && errno != EINVAL && errno != EINTR)
    return errno;
#endif
  return look_for_room(descriptor, bytes);
}

int look_for_room(const int descriptor, const std::uint64_t bytes)
{
  // Some file systems report no size at all.
  if (struct statvfs disk = {}; fstatvfs(descriptor, &disk) == 0 && disk.f_blocks > 0 &&
                                bytes / disk.f_frsize > disk.f_bavail)
    return ENOSPC;
  // A hole takes no room, but meets a limit on the size of files.
  return ftruncate(descriptor, static_cast<off_t>(bytes)) == 0 ? 0 : errno;
}
} // namespace pintoc::internal
