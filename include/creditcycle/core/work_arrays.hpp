#pragma once

#include <creditcycle/core/types.hpp>

#include <array>
#include <cstddef>
#include <mutex>
#include <new>
#include <type_traits>
#include <utility>

namespace creditcycle {
namespace detail {

/// Large blocks of memory between one fit and the next. The usual allocators return such blocks to
/// the system, so that each window of a backtest would fault all its pages in again. A block's
/// contents are never read by its next user, so no result depends on what is kept.
class SpareBlocks {
 public:
  struct Block {
    void* data = nullptr;
    std::size_t bytes = 0;
  };

  /// At least `bytes`, aligned for any vector instruction.
  static Block take(std::size_t bytes) {
    if (bytes >= least_kept) {
      if (const Block kept = shared().find(bytes); kept.data) {
        return kept;
      }
      bytes += bytes / 8;  // The next window of a backtest is a little longer.
    }
    return {bytes == 0 ? nullptr : ::operator new(bytes + alignment), bytes};
  }

  static void give_back(Block block) noexcept {
    if (block.bytes < least_kept || !shared().keep(block)) {
      ::operator delete(block.data);
    }
  }

  static void* start_of(Block block) noexcept {
    const auto address = reinterpret_cast<std::size_t>(block.data);
    return block.data ? static_cast<char*>(block.data) + (-address % alignment) : nullptr;
  }

  static void release() noexcept {
    SpareBlocks& spare = shared();
    const std::scoped_lock lock(spare.mutex_);
    for (Block& block : spare.blocks_) {
      ::operator delete(std::exchange(block, {}).data);
    }
    spare.bytes_ = 0;
  }

 private:
  static constexpr std::size_t alignment = 64;
  static constexpr std::size_t least_kept = std::size_t{16} << 10;
  static constexpr std::size_t most_kept = std::size_t{256} << 20;

  // It is never destroyed, as a fit may still run while the program's statics are.
  static SpareBlocks& shared() {
    static auto* const spare = new SpareBlocks;
    return *spare;
  }

  /// The smallest block that holds `bytes` and is less than four times as large. If there is none,
  /// the largest of the smaller ones has been outgrown, and goes.
  Block find(std::size_t bytes) noexcept {
    const std::scoped_lock lock(mutex_);
    Block* best = nullptr;
    Block* outgrown = nullptr;
    for (Block& block : blocks_) {
      if (block.bytes < bytes) {
        const bool near = block.bytes > bytes / 2;
        outgrown = near && (!outgrown || block.bytes > outgrown->bytes) ? &block : outgrown;
      } else if (block.bytes / 4 < bytes && (!best || block.bytes < best->bytes)) {
        best = &block;
      }
    }
    if (best) {
      bytes_ -= best->bytes;
      return std::exchange(*best, {});
    }
    if (outgrown) {
      drop(*outgrown);
    }
    return {};
  }

  /// Makes room by dropping other blocks in turn, so that those of an earlier job do not stay.
  bool keep(Block given) noexcept {
    if (given.bytes > most_kept) {
      return false;
    }
    const std::scoped_lock lock(mutex_);
    while (bytes_ + given.bytes > most_kept) {
      drop(blocks_[turn_++ % blocks_.size()]);
    }
    Block* place = nullptr;
    for (Block& block : blocks_) {
      place = block.data ? place : &block;
    }
    if (!place) {
      place = &blocks_[turn_++ % blocks_.size()];
      drop(*place);
    }
    *place = given;
    bytes_ += given.bytes;
    return true;
  }

  void drop(Block& block) noexcept {
    bytes_ -= block.bytes;
    ::operator delete(std::exchange(block, {}).data);
  }

  std::mutex mutex_;
  std::array<Block, 64> blocks_{};
  std::size_t bytes_ = 0;
  std::size_t turn_ = 0;
};

/// `size` values that are not initialised, on memory that later fits use again.
template <class T>
  requires std::is_trivially_copyable_v<T>
class WorkArray {
 public:
  WorkArray() = default;
  explicit WorkArray(Index size) : size_(size) {
    if (size < 0 || static_cast<std::size_t>(size) > static_cast<std::size_t>(-1) / 2 / sizeof(T)) {
      throw std::bad_alloc();
    }
    block_ = SpareBlocks::take(static_cast<std::size_t>(size) * sizeof(T));
    data_ = static_cast<T*>(SpareBlocks::start_of(block_));
  }
  WorkArray(WorkArray&& other) noexcept { swap(other); }
  WorkArray& operator=(WorkArray&& other) noexcept {
    swap(other);
    return *this;
  }
  ~WorkArray() { SpareBlocks::give_back(block_); }

  Index size() const { return size_; }
  T* data() { return data_; }
  const T* data() const { return data_; }
  T* begin() { return data_; }
  T* end() { return data_ + size_; }
  const T* begin() const { return data_; }
  const T* end() const { return data_ + size_; }
  T& operator[](Index i) { return data_[i]; }
  const T& operator[](Index i) const { return data_[i]; }

 private:
  void swap(WorkArray& other) noexcept {
    std::swap(block_, other.block_);
    std::swap(data_, other.data_);
    std::swap(size_, other.size_);
  }

  SpareBlocks::Block block_;
  T* data_ = nullptr;
  Index size_ = 0;
};

/// An Eigen matrix, vector or array of fixed shape on a `WorkArray`. Assigning to it sets its
/// values; it can be moved into a new object, but not copied.
template <Dense Plain>
class Work : private WorkArray<typename Plain::Scalar>, public Eigen::Map<Plain> {
  using Memory = WorkArray<typename Plain::Scalar>;
  using View = Eigen::Map<Plain>;

 public:
  explicit Work(Index rows, Index columns = 1)
      : Memory(rows * columns), View(Memory::data(), rows, columns) {}
  Work(Work&& other) noexcept
      : Memory(static_cast<Memory&&>(other)), View(static_cast<const View&>(other)) {}

  using View::begin, View::data, View::end, View::size, View::operator=, View::operator[];
};

using WorkMatrix = Work<Matrix<>>;
using WorkVector = Work<Vector<>>;

}  // namespace detail

/// Returns to the allocator the work arrays that ended fits have left for later ones. They take at
/// most 256 MB. It may be called at any time, from any thread, and changes no result.
inline void release_work_arrays() noexcept { detail::SpareBlocks::release(); }

}  // namespace creditcycle
