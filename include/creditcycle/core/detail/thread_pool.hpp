#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstddef>
#include <exception>
#include <functional>
#include <mutex>
#include <system_error>
#include <thread>
#include <utility>
#include <vector>

namespace creditcycle::detail {

/// The workers behind `threads(n)`. A caller works on its own job and the workers only help it, so
/// no job waits for a free worker, however the calls nest or overlap.
class ThreadPool {
 public:
  using Task = std::function<void(std::size_t)>;

  explicit ThreadPool(std::size_t most_workers) : most_workers_(most_workers) {}
  ThreadPool(const ThreadPool&) = delete;
  ThreadPool& operator=(const ThreadPool&) = delete;
  ~ThreadPool() {
    Lock lock(mutex_);
    closing_ = true;
    announce();
    lock.unlock();
    for (std::thread& worker : workers_) {
      worker.join();
    }
  }

  void run(std::size_t count, const Task& task) {
    if (count <= 1 || most_workers_ == 0) {
      for (std::size_t i = 0; i < count; ++i) {
        task(i);
      }
      return;
    }
    Job job{.task = &task, .count = count, .parent = current_job()};
    Lock lock(mutex_);
    start_workers(count);
    jobs_.push_back(&job);
    announce();
    work_on(job, lock);
    jobs_.erase(std::find(jobs_.begin(), jobs_.end(), &job));
    while (job.helpers > 0) {
      help_or_wait(&job, lock);
    }
    if (job.failure) {
      std::rethrow_exception(job.failure);
    }
  }

 private:
  using Lock = std::unique_lock<std::mutex>;

  /// Waking a thread takes tens of microseconds, so an idle one stays awake for this long.
  static constexpr std::chrono::microseconds spin_time{300};

  struct Job {
    const Task* task = nullptr;
    std::size_t count = 0;
    /// The job from whose task this one was started.
    const Job* parent = nullptr;
    std::atomic<std::size_t> next{0};
    /// The threads that are at work on it, beside its caller.
    int helpers = 0;
    std::exception_ptr failure{};

    [[nodiscard]] bool is_part_of(const Job* whole) const {
      const Job* ancestor = parent;
      while (ancestor != whole && ancestor != nullptr) {
        ancestor = ancestor->parent;
      }
      return ancestor == whole;
    }
  };

  static const Job*& current_job() {
    thread_local const Job* job = nullptr;
    return job;
  }

  // The members below are called with the mutex held.

  /// As many as a new job of `count` tasks and the open ones can keep busy.
  void start_workers(std::size_t count) {
    std::size_t wanted = count - 1;
    for (const Job* job : jobs_) {
      wanted += job->count - 1;
    }
    try {
      while (workers_.size() < (std::min)(wanted, most_workers_)) {
        workers_.emplace_back(serve, this);
      }
    } catch (const std::system_error&) {
      return;  // The threads that did start share the tasks.
    }
  }

  void announce() {
    ++changes_;
    changed_.notify_all();
  }

  static void work_on(Job& job, Lock& lock) {
    lock.unlock();
    const Job* outer = std::exchange(current_job(), &job);
    std::exception_ptr failure;
    try {
      for (std::size_t i = job.next++; i < job.count; i = job.next++) {
        (*job.task)(i);
      }
    } catch (...) {
      job.next = job.count;
      failure = std::current_exception();
    }
    current_job() = outer;
    lock.lock();
    if (!job.failure) {
      job.failure = std::move(failure);
    }
  }

  /// Helps the oldest job that has tasks left. A caller that waits for `own` helps only with parts
  /// of it, since another caller's task might need a lock that this one holds.
  void help_or_wait(const Job* own, Lock& lock) {
    for (Job* job : jobs_) {
      if (job->next < job->count && job->is_part_of(own)) {
        ++job->helpers;
        work_on(*job, lock);
        --job->helpers;
        announce();
        return;
      }
    }
    wait_for_change(lock);
  }

  void wait_for_change(Lock& lock) {
    const std::size_t seen = changes_;
    lock.unlock();
    const auto until = std::chrono::steady_clock::now() + spin_time;
    while (std::chrono::steady_clock::now() < until) {
      if (changes_ != seen && lock.try_lock()) {
        return;
      }
      std::this_thread::yield();
    }
    lock.lock();
    while (changes_ == seen) {
      changed_.wait(lock);
    }
  }

  /// A worker's life. It takes the mutex itself.
  static void serve(ThreadPool* pool) {
    Lock lock(pool->mutex_);
    while (!pool->closing_) {
      pool->help_or_wait(nullptr, lock);
    }
  }

  std::size_t most_workers_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::atomic<std::size_t> changes_{0};
  bool closing_ = false;
  std::vector<Job*> jobs_;
  std::vector<std::thread> workers_;
};

}  // namespace creditcycle::detail
