// A model while it is being read. All formats meet their limits, their checks and their numbers here.
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_set>
#include <vector>

#include "base/limits.hpp"
#include "input/plant.hpp"
#include "input/text_file.hpp"

namespace dord {

class ModelBuilder {
 public:
  explicit ModelBuilder(const TextFile& model) : model_file_(model.name) { begin_file(model); }

  /// From now on, line numbers are those of `file`.
  void begin_file(const TextFile& file);

  /// Only the first few of a `kind` are kept, and the rest counted. `kind` is a plural: "duplicate tags".
  /// The same words at the same line count once, since one file may be read as several tables.
  void warn(std::string_view kind, int line, std::string_view cause, std::string_view remedy);

  /// For a comment that may be a row whose first name starts with #, % or //.
  void warn_of_row_as_comment(int line);

  /// Reads a coefficient; `remedy` is for text that is no number at all.
  cogirth::Number number(std::string_view text, int line, std::string_view remedy);

  /// Refuses a file in which 1,234 or 1.234 may be a whole number, or warns where that is unlikely.
  /// `usual_mark` is the decimal mark that goes with the file's separator.
  void check_decimal_marks(char usual_mark);

  /// Each returns the index. A tag that is there already gets a warning and nothing: counting one
  /// instrument as two would make the DoR too high.
  std::optional<int> add_sensor(std::string_view name, int line);
  std::pair<int, bool> add_variable(std::string_view name, int line) {
    return add_name(variable_names_, name, limits::variables, "variables", line);
  }
  std::pair<int, bool> add_balance(std::string_view name, int line) {
    return add_name(balance_names_, name, limits::variables, "balances", line);
  }

  /// The same checks for a list of names that a reader keeps itself. `what` is a plural: "nodes".
  std::pair<int, bool> add_name(Names& names, std::string_view name, int max_count, std::string_view what,
                                int line);

  /// See Names::describe.
  void describe_variable(int variable, std::string_view words) { variable_names_.describe(variable, words); }
  /// Adds a balance that says so.
  void fix_at_zero(int variable);

  /// A sensor that reads one variable, unless its tag is there already.
  std::optional<int> add_meter(std::string_view name, int variable, int line);
  bool has_meter(std::string_view name, int variable) const;
  /// The variable that a sensor reads, if it is a meter.
  std::optional<int> metered(int sensor) const;

  /// The device's index among the devices, and whether it is new. Sensors may still be added afterwards.
  std::pair<int, bool> add_device(std::string_view name, int line);
  /// The failure of `device` takes the other down. The caller must not make a cycle.
  void add_sensor_to_device(int device, int sensor, int line) {
    add_dependence({device, sensor, false}, line);
  }
  void add_device_to_device(int device, int inner, int line) { add_dependence({device, inner, true}, line); }

  /// For a file that names no sensors, or no variables.
  void number_sensors(std::size_t count, int line);
  void number_variables(std::size_t count, int line);

  /// Zeros are left out.
  void add_to_sensor(int sensor, int variable, const cogirth::Number& value, int line) {
    add_entry(sensor_rows_, {sensor, variable, value}, line);
  }
  void add_to_balance(int balance, int variable, const cogirth::Number& value, int line) {
    add_entry(balance_rows_, {balance, variable, value}, line);
  }

  const Names& sensors() const { return sensor_names_; }
  const Names& variables() const { return variable_names_; }
  const Names& balances() const { return balance_names_; }
  const Names& devices() const { return device_names_; }

  /// Warns of names that differ only in case, spacing or the like. `kind` is a plural: "units". The names
  /// before `first` have been compared with each other already.
  void warn_of_lookalikes(const Names& names, std::string_view kind, int first = 0);
  void warn_if_transposed();

  /// Its `stream_of` is filled in by `finish`.
  void set_flowsheet(Flowsheet flowsheet) { flowsheet_ = std::move(flowsheet); }
  void set_grid(Grid grid) { grid_ = std::move(grid); }
  const std::optional<Flowsheet>& flowsheet() const { return flowsheet_; }
  const std::optional<Grid>& grid() const { return grid_; }

  /// Those so far, and a count of each kind that was cut short.
  std::vector<std::string> warnings() const;

  /// Call it after the last sensor is added: if none reads an angle, it fixes one in each island of a grid.
  /// Throws InputError if there is no sensor.
  Plant finish(std::optional<double> tolerance) &&;

 private:
  /// The first number that was written with one decimal mark.
  struct MarkUse {
    int line = 0;
    std::string text;
  };
  struct Mark {
    MarkUse as_decimal;
    MarkUse maybe_thousands;
  };

  struct Dependence {
    int device;
    int member;
    bool member_is_device;
  };

  void check_component_name(std::string_view name, std::string_view kind, int line);
  void add_dependence(const Dependence& dependence, int line);
  cogirth::Model with_devices(const cogirth::Model& model) const;
  void check_count(std::size_t count, std::size_t max_count, std::string_view what, int line) const;
  void fix_reference_angles();
  void add_entry(cogirth::Rows& rows, const cogirth::Entry& entry, int line);
  void warn_of_zero_rows(const cogirth::Model& model);
  cogirth::Model make_model(std::optional<double> tolerance);

  std::string model_file_;
  /// The file that is being read.
  std::string file_;
  std::vector<std::string> warnings_;
  std::map<std::string, std::size_t, std::less<>> warning_counts_;
  /// Hashes of all warnings so far, shown or not.
  std::unordered_set<std::size_t> warned_;
  Names sensor_names_;
  Names variable_names_;
  Names balance_names_;
  Names device_names_;
  std::vector<Dependence> dependences_;
  /// The variable that each sensor reads, or -1 if it is no meter. It ends with the last meter.
  std::vector<int> metered_;
  cogirth::Rows sensor_rows_;
  cogirth::Rows balance_rows_;
  std::optional<Flowsheet> flowsheet_;
  std::optional<Grid> grid_;
  Mark point_;
  Mark comma_;
};

// The model formats. Each reader fills a ModelBuilder, or throws InputError.

/// Returns false, and reads nothing, if the table lacks a stream table's header.
bool read_stream_table(const ModelFiles& files, ModelBuilder& builder);

void read_matrix(const TextFile& file, const ReadOptions& options, ModelBuilder& builder);

bool has_matrix_market_banner(const TextFile& file);
void read_matrix_market(const TextFile& file, ModelBuilder& builder);

void read_equations(const TextFile& file, ModelBuilder& builder);

void read_matpower(const TextFile& file, bool zero_injection, ModelBuilder& builder);

void read_epanet(const TextFile& file, ModelBuilder& builder);

// The tables beside the model. `files` tells what else the table serves as.

void read_meter_table(const TextFile& file, const ModelFiles& files, ModelBuilder& builder);
void read_device_table(const TextFile& file, ModelBuilder& builder);

/// The remedy for a name that is none of the variables.
std::string variable_hint(const ModelBuilder& model, std::string_view name);

/// Reads the model and the tables beside it. There need be no sensor yet, and more can be added. Those that
/// `add_sensors` adds may be named in the device table.
ModelBuilder read_model(ModelFiles files, const ReadOptions& options,
                        const std::function<void(ModelBuilder&)>& add_sensors = {});

}  // namespace dord
