#include <creditcycle/core/executor.hpp>

#include "support/test.hpp"

#include <atomic>
#include <chrono>
#include <stdexcept>
#include <thread>
#include <vector>

namespace {

/// Runs two tasks that wait for each other, and so need two threads.
void run_side_by_side(const cc::Executor& executor, const std::function<void()>& work) {
  std::atomic<int> arrived = 0;
  executor(2, [&](std::size_t) {
    ++arrived;
    while (arrived < 2) {
      std::this_thread::yield();
    }
    work();
  });
}

}  // namespace

TEST_CASE("threads(n) keeps its worker from call to call, until its last copy goes") {
  const std::thread::id caller = std::this_thread::get_id();
  cc::Executor first = cc::threads(2);
  cc::Executor copy = first;
  const auto token = std::make_shared<int>();
  int visits = 0;
  const auto visit = [&] {
    thread_local std::vector<std::shared_ptr<int>> held;
    if (std::this_thread::get_id() != caller) {
      held.push_back(token);
      visits = static_cast<int>(held.size());
    }
  };
  run_side_by_side(first, visit);
  first = {};
  // By then the worker has as a rule fallen asleep.
  std::this_thread::sleep_for(std::chrono::milliseconds(5));
  run_side_by_side(copy, visit);
  CHECK(visits == 2);
  CHECK(token.use_count() == 3);
  copy = {};
  CHECK(token.use_count() == 1);
}

TEST_CASE("threads(n) runs each task once under nested calls from several threads") {
  constexpr std::size_t width = 5;
  constexpr int rounds = 40;
  const cc::Executor executor = cc::threads(3);
  std::vector<std::vector<int>> runs(3, std::vector<int>(width * width * width));
  std::vector<std::thread> callers;
  callers.reserve(runs.size());
  for (std::vector<int>& own : runs) {
    callers.emplace_back([&executor, &own] {
      for (int round = 0; round < rounds; ++round) {
        executor(width, [&](std::size_t i) {
          executor(width, [&](std::size_t j) {
            executor(width, [&](std::size_t k) { ++own[(((i * width) + j) * width) + k]; });
          });
        });
      }
    });
  }
  for (std::thread& caller : callers) {
    caller.join();
  }
  CHECK(runs == std::vector(3, std::vector<int>(width * width * width, rounds)));
}

TEST_CASE("A caller that waits for its worker helps with what that worker has started") {
  const std::thread::id caller = std::this_thread::get_id();
  const cc::Executor executor = cc::threads(2);
  std::atomic<int> by_caller = 0;
  run_side_by_side(executor, [&] {
    if (std::this_thread::get_id() != caller) {
      run_side_by_side(executor,
                       [&] { by_caller += std::this_thread::get_id() == caller ? 1 : 0; });
    }
  });
  CHECK(by_caller == 1);
}

TEST_CASE("What a task throws on a worker reaches the caller, and the executor goes on working") {
  const std::thread::id caller = std::this_thread::get_id();
  const cc::Executor executor = cc::threads(2);
  const auto fail_on_worker = [&] {
    if (std::this_thread::get_id() != caller) {
      throw std::domain_error("on the worker");
    }
  };
  CHECK_THROWS_AS(run_side_by_side(executor, fail_on_worker), std::domain_error);
  std::atomic<int> runs = 0;
  run_side_by_side(executor, [&] { ++runs; });
  executor(0, [&](std::size_t) { ++runs; });
  CHECK(runs == 2);
}
