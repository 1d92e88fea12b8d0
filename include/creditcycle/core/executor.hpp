#pragma once

#include <creditcycle/core/detail/thread_pool.hpp>
#include <creditcycle/core/error.hpp>

#include <atomic>
#include <cstddef>
#include <exception>
#include <functional>
#include <memory>
#include <mutex>
#include <string>

namespace creditcycle {

/// Any parallel-for: it calls `task(i)` once for each i below `count`, and returns when all have
/// ended. The library's tasks never throw. An empty executor runs them on the calling thread.
using Executor =
    std::function<void(std::size_t count, const std::function<void(std::size_t)>& task)>;

/// Hears how much work is done, from one thread at a time. Returning false cancels the work, which
/// then throws `Cancelled`.
using Progress = std::function<bool(std::size_t done, std::size_t total)>;

/// An executor on up to `count` threads, the caller's among them. The others start when they are
/// first needed, sleep between calls, and end with the last copy of the executor. Its own tasks may
/// call it, and so may several threads at once, which then share the `count` - 1 workers. If a task
/// throws, those that have not begun are skipped and the caller gets the exception. Throws
/// `InputError` unless `count` is between 1 and 1024.
inline Executor threads(int count) {
  if (count < 1 || count > 1024) {
    throw InputError("threads: the count is " + std::to_string(count) +
                     "; it must be between 1 and 1024");
  }
  return [pool = std::make_shared<detail::ThreadPool>(static_cast<std::size_t>(count - 1))](
             std::size_t tasks, const std::function<void(std::size_t)>& task) {
    pool->run(tasks, task);
  };
}

namespace detail {

/// Runs `task(0)` to `task(count - 1)`. After an exception or a cancellation the later tasks are
/// skipped, and the caller gets the exception of the earliest task, as it would from one thread.
inline void parallel_for(const Executor& executor, std::ptrdiff_t count,
                         const std::function<void(std::ptrdiff_t)>& task,
                         const Progress& progress = {}) {
  const auto total = static_cast<std::size_t>(count);
  std::mutex mutex;
  std::atomic<std::size_t> first_failed = total;
  std::exception_ptr failure;
  std::atomic<std::size_t> done = 0;
  const auto guarded = [&](std::size_t i) noexcept {
    if (i > first_failed) {
      return;
    }
    try {
      task(static_cast<std::ptrdiff_t>(i));
      if (!progress) {
        ++done;
        return;
      }
      const std::scoped_lock lock(mutex);
      if (!progress(++done, total)) {
        throw Cancelled();
      }
    } catch (...) {
      const std::scoped_lock lock(mutex);
      if (i < first_failed) {
        first_failed = i;
        failure = std::current_exception();
      }
    }
  };
  if (executor) {
    executor(total, guarded);
  } else {
    for (std::size_t i = 0; i < total; ++i) {
      guarded(i);
    }
  }
  if (failure) {
    std::rethrow_exception(failure);
  }
  if (done != total) {
    throw InputError("the executor ran " + std::to_string(done.load()) + " of " +
                     std::to_string(total) + " tasks; it must run each once");
  }
}

}  // namespace detail
}  // namespace creditcycle
