#include <pintoc/internal/base/collective.h>
#include <pintoc/internal/base/messages.h>

#include <boost/test/unit_test.hpp>

#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <thread>

using namespace pintoc;

BOOST_AUTO_TEST_SUITE(messages)

/// Its test runs without the means by which a receiver could fetch the message itself.
BOOST_AUTO_TEST_CASE(a_large_message_arrives_while_its_sender_computes)
{
  const internal::OwnedCommunicator ranks(MPI_COMM_WORLD);
  std::string stem =
    std::filesystem::temp_directory_path() / ("pintoc-" + std::to_string(getpid()));
  internal::broadcast(ranks.get(), 0, stem);
  const std::vector<double> sent(4'000'000, 0.25);
  if (internal::rank_in(ranks.get()) == 1)
  {
    internal::Receiver receiver;
    receiver.expect(ranks.get(), 0, 7, sent.size());
    std::ofstream(stem + ".waits").close();
    BOOST_TEST((receiver.receive() == sent));
    std::ofstream(stem + ".has").close();
    return;
  }

  internal::Sender sender;
  sender.buffer() = sent;
  sender.send(ranks.get(), 1, 7);
  // Files carry the news, since any call of MPI would move the message on.
  const auto compute_until = [&](const std::string &news, const unsigned int most_pieces)
  {
    for (unsigned int piece = 0; piece < most_pieces; ++piece)
    {
      if (std::filesystem::remove(stem + news))
        return true;
      std::this_thread::sleep_for(std::chrono::milliseconds(200));
      internal::advance_messages();
    }
    return false;
  };
  BOOST_TEST(compute_until(".waits", 1000));
  // A mere MPI_Test after each piece would take hundreds of them.
  BOOST_TEST(compute_until(".has", 50));
  sender.finish();
}

BOOST_AUTO_TEST_CASE(messages_that_an_exception_leaves_open_do_not_hold_up_the_end)
{
  const internal::OwnedCommunicator ranks(MPI_COMM_WORLD);
  const int other = 1 - static_cast<int>(internal::rank_in(ranks.get()));
  {
    internal::Sender sender;
    sender.buffer().assign(100'000, 1);
    sender.send(ranks.get(), other, 0);
    internal::Receiver never_served;
    never_served.expect(ranks.get(), other, 1, 10);
  }
  MPI_Probe(other, 0, ranks.get(), MPI_STATUS_IGNORE);
  internal::discard_messages(ranks.get());
  int is_left = 1;
  MPI_Iprobe(other, 0, ranks.get(), &is_left, MPI_STATUS_IGNORE);
  BOOST_TEST(is_left == 0);
  MPI_Barrier(ranks.get());
}

BOOST_AUTO_TEST_SUITE_END()
