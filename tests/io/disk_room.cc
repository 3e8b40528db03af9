#include "io/disk_room.h"

#include <boost/test/unit_test.hpp>

#include <sys/stat.h>

#include <cerrno>
#include <cstdio>

BOOST_AUTO_TEST_SUITE(readers)

BOOST_AUTO_TEST_CASE(without_fallocate_no_block_is_written_and_a_full_disk_shows)
{
  std::FILE *file = std::tmpfile();
  BOOST_TEST(pintoc::internal::look_for_room(fileno(file), 1 << 26) == 0);
  struct stat status = {};
  fstat(fileno(file), &status);
  BOOST_TEST(status.st_blocks < 64);
  BOOST_TEST(pintoc::internal::look_for_room(fileno(file), std::uint64_t{1} << 62) == ENOSPC);
  std::fclose(file);
}

BOOST_AUTO_TEST_SUITE_END()
