#include "support/output.hpp"

#include "support/command_line.hpp"
#include "support/provenance.hpp"
#include "support/report.hpp"
#include "support/table.hpp"

#include <algorithm>
#include <fstream>
#include <locale>
#include <map>
#include <stdexcept>

namespace example {
namespace {

namespace fs = std::filesystem;

bool is_plain_name(const std::string& name) {
  return !name.empty() && name.front() != '.' && name.find_first_of("/\\\r\n") == std::string::npos;
}

std::string checksum_text(const fs::path& file) {
  return std::to_string(checksum(file).value_or(0));
}

/// The checksum of each file that the previous run wrote, by name.
std::map<std::string, std::string> read_list(const fs::path& list) {
  std::map<std::string, std::string> written;
  std::ifstream in(list);
  for (std::string sum, name; std::getline(in, sum, ' ') && std::getline(in, name);) {
    if (is_plain_name(name)) {
      written[name] = sum;
    }
  }
  return written;
}

void write_file(const fs::path& file, const std::function<void(std::ostream&)>& writer) {
  std::ofstream out;
  out.imbue(std::locale::classic());
  out.open(file, std::ios::binary);
  writer(out);
  out.close();
  if (!out) {
    throw std::runtime_error("cannot write " + file.string());
  }
}

}  // namespace

Output::Output(fs::path folder, const std::string& program)
    : folder_(std::move(folder)), list_name_('.' + program + ".files") {
  if (folder_.empty()) {
    throw std::runtime_error("the output folder has no name");
  }
  std::error_code error;
  fs::path existing = folder_;
  while (existing.has_relative_path() && !fs::exists(existing, error)) {
    existing = existing.parent_path();
  }
  if (!existing.empty() && !fs::is_directory(existing, error)) {
    throw std::runtime_error("the output folder cannot be made: " + existing.string() +
                             " is a file");
  }
}

Output::Output(const CommandLine& command_line)
    : Output(command_line.output(), command_line.provenance().program) {}

Output::~Output() {
  std::error_code ignored;
  if (!staging_.empty()) {
    fs::remove_all(staging_, ignored);
  }
}

void Output::make_staging_folder() {
  std::error_code error;
  fs::create_directories(folder_, error);
  for (int attempt = 0; staging_.empty() && !error; ++attempt) {
    const fs::path candidate = folder_ / (".unfinished-" + std::to_string(attempt));
    if (fs::create_directory(candidate, error)) {
      staging_ = candidate;
    }
  }
  if (error) {
    throw std::runtime_error("cannot write in " + folder_.string() + ": " + error.message());
  }
}

void Output::write(const std::string& name, const Table& table) {
  write(name, [&](std::ostream& out) { table.write_csv(out); });
}

void Output::write(const std::string& name, const Report& report) {
  write(name, [&](std::ostream& out) { out << report.html(); });
}

void Output::write(const std::string& name, const std::function<void(std::ostream&)>& writer) {
  if (!is_plain_name(name) || std::find(names_.begin(), names_.end(), name) != names_.end()) {
    throw std::runtime_error("'" + name + "' cannot be the name of another output file");
  }
  make_staging_folder();
  write_file(staging_ / name, writer);
  names_.push_back(name);
}

std::string Output::commit() {
  make_staging_folder();
  std::map<std::string, std::string> earlier = read_list(folder_ / list_name_);
  std::string list;
  for (const std::string& name : names_) {
    const fs::file_status found = fs::symlink_status(folder_ / name);
    const bool ours = earlier.erase(name) > 0 && fs::is_regular_file(found);
    if (fs::exists(found) && !ours) {
      throw std::runtime_error((folder_ / name).string() +
                               " was not written by this program, and would be replaced; move it, "
                               "or choose another folder with --output");
    }
    list += checksum_text(staging_ / name) + ' ' + name + '\n';
  }
  write_file(staging_ / list_name_, [&](std::ostream& out) { out << list; });

  // Only renames within one folder remain, which need no space and are each atomic.
  fs::rename(staging_ / list_name_, folder_ / list_name_);
  for (const std::string& name : names_) {
    fs::rename(staging_ / name, folder_ / name);
  }
  for (const auto& [name, sum] : earlier) {
    std::error_code ignored;
    if (checksum_text(folder_ / name) == sum) {
      fs::remove(folder_ / name, ignored);
    }
  }

  const auto report = std::find_if(names_.begin(), names_.end(),
                                   [](const std::string& name) { return name.ends_with(".html"); });
  const std::string files =
      std::to_string(names_.size()) + (names_.size() == 1 ? " file" : " files");
  return "Wrote " + files + " to " + folder_.string() +
         (report == names_.end() ? "" : ". The report is " + (folder_ / *report).string());
}

}  // namespace example
