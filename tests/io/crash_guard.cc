#include "io/crash_guard.h"

#include <boost/test/unit_test.hpp>

/// test_clusters.py runs this, and expects the process to end with the message.
BOOST_AUTO_TEST_CASE(a_reader_goes_astray, *boost::unit_test::disabled())
{
  const std::string way = boost::unit_test::framework::master_test_suite().argv[1];
  const pintoc::internal::CrashGuard guard("the file is damaged.", 1);
  if (way == "crash")
    std::raise(SIGSEGV);
  for (volatile bool goes_on = true; goes_on;)
    continue;
}
