// Headers that look like rows, rows that look like comments, and names that look like each other.
#include "files/reading.hpp"
#include "input/candidates.hpp"

namespace dord::test {
namespace {

const std::string is_a_comment = ": this line looks like a row, but was read as a comment";

std::string separated_by(char separator, std::string text) {
  std::ranges::replace(text, ',', separator);
  return text;
}

/// The warnings from reading `table` as the meters, the devices and the candidates of a small model.
Strings warnings_as_side_table(const std::string& table) {
  const TextFile model = decode_text("m.csv", "stream,from,to,sensor\nF1,,A,X\nF2,A,,Y\n");
  const TextFile file = decode_text("t.csv", table);
  const TextFile meters = decode_text("meters.csv", "sensor,variable\nZ,F1\nW,F2\n");
  return {warnings_of(parse_plant(ModelFiles{model, file})),
          warnings_of(parse_plant(ModelFiles{model, meters, file})),
          warnings_of(read_with_candidates({model}, {}, {.table = file}).plant)};
}

}  // namespace

TEST_CASE("the column numbers that pandas writes are no sensor, with any separator") {
  const Dense three{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {1, 1, 1}};
  const Dense two{{1, 0}, {0, 1}, {1, 1}};
  struct Form {
    std::string text;
    Dense matrix;
    std::string sensors;
  };
  for (const Form& form : std::vector<Form>{
           {"0,1,2\n1.0,0.0,0.0\n0.0,1.0,0.0\n0.0,0.0,1.0\n1.0,1.0,1.0\n", three, "1|2|3|4"},
           {"0,1,2\n1,0,0\n0,1,0.5\n", {{1, 0, 0}, {0, 1, 0.5}}, "1|2"},
           {"0,1,2,3,4\n1,0,0,1,1\n", {{1, 0, 0, 1, 1}}, "1"},
           {"\"0\",\"1\"\n1.0,0\n0.0,1\n1e0,1\n", two, "1|2|3"},
           {"0\n1.0\n2.0\n", {{1}, {2}}, "1|2"},
           {"0,1,2\nA,1,0\nB,0,1\nC,1,1\n", two, "A|B|C"},
           {",0,1,2\n0,1.0,0.0,0.0\n1,0.0,1.0,0.0\n2,0.0,0.0,1.0\n3,1.0,1.0,1.0\n", three, "0|1|2|3"},
           {",0,1\n2,1,0\n0,0,1\n1,1,1\n", two, "2|0|1"},
           {",0,1\nA,1.0,0.0\nB,0.0,1.0\nC,1.0,1.0\n", two, "A|B|C"},
           {",0\n0,1.0\n1,2.0\n", {{1}, {2}}, "0|1"},
           {"0,1\n0,1.0,0.0\n1,0.0,1.0\n2,1.0,1.0\n", two, "0|1|2"},
           {"index,0,1\n0,1,0\n1,0,1\n2,1,1\n", two, "0|1|2"},
           {"Stelle,0,1,2\nA,1.0,0.0,0.0\nB,0.0,1.0,0.0\nC,0.0,0.0,1.0\nD,1.0,1.0,1.0\n", three, "A|B|C|D"},
       }) {
    for (const char separator : {',', ';', '\t', '|', ' '}) {
      const std::string text = separated_by(separator, form.text);
      CAPTURE(text);
      const Plant plant = read("m.csv", text);
      check_matrix(plant, form.matrix);
      CHECK(joined(plant.sensors) == form.sensors);
      check_holds(warnings_of(plant), "m.csv:1: this row was");
    }
  }
  check_matrix(read("m.csv", "Unnamed: 0,0,1,2\nA,1.0,0.0,0.5\n"), {{1, 0, 0.5}});
  check_matrix(read("m.csv", "Gains\n\n0;1\n1,5;0,0\n0,0;1,0\n"), {{1.5, 0}, {0, 1}});
}

TEST_CASE("a row that may number the columns keeps the names that a configuration may use") {
  CHECK(joined(read("m.csv", "0,1\n1.0,0.0\n0.0,1.0\n").variables) == "u1|u2");
  const Plant named = read("m.csv", "A,0,1\nB,1.0,0.0\nC,0.0,1.0\n");
  check_matrix(named, {{0, 0}, {1, 0}, {0, 1}});
  CHECK(joined(named.sensors) == "A|B|C");
  check_holds(warnings_of(named), "m.csv:1: this row looks like a header that numbers the columns");
}

TEST_CASE("a sensor whose coefficients count up stays one where the user says so, or it is the likelier") {
  const Plant told = read("m.csv", "0,1,2\n1,0,0\n1,1,0\n", {.header = false});
  check_matrix(told, {{0, 1, 2}, {1, 0, 0}, {1, 1, 0}});
  CHECK(warnings_of(told) == "");

  const Plant meter = read("m.csv", "0,1\n1,0\n0.5,0.5\n1,1\n");
  check_matrix(meter, {{0, 1}, {1, 0}, {0.5, 0.5}, {1, 1}});
  check_holds(warnings_of(meter), "m.csv:1: the first row was read as a sensor, though it could be a header");

  for (const std::string top : {"0.0,1.0,2.0\n", "0E+00,1E+00,2E+00\n"})
    check_holds(warnings_of(read("m.csv", top + "1,0,0\n")), "m.csv:1: the first row was read as a sensor");

  check_matrix(read("m.csv", "0,1,2\n"), {{0, 1, 2}});
  check_matrix(read("m.csv", "0,1,2,\n1,1,1,1\n"), {{0, 1, 2, 0}, {1, 1, 1, 1}});
  check_matrix(read("m.csv", "x,y,z\n0,1,2\n1.5,0.0,0.0\n"), {{0, 1, 2}, {1.5, 0, 0}});
  check_matrix(read("m.csv", "A,0,1\nB,1,0\n"), {{0, 1}, {1, 0}});
}

TEST_CASE("a short row that counts up above whole numbers, or has a tag, stays a sensor, with a warning") {
  const Dense whole{{0, 1, 2}, {1, 0, 0}, {0, 1, 0}};
  for (const auto& form :
       std::vector<std::pair<std::string, Dense>>{{"0,1,2\n1,0,0\n0,1,0\n", whole},
                                                  {"A,0,1,2\nB,1,0,0\nC,0,1,0\n", whole},
                                                  {"G1,0,1\nG2,0.5,1.5\n", {{0, 1}, {0.5, 1.5}}},
                                                  {"G1,0,1,2\nG2,0.5,1.5,0.0\n", {{0, 1, 2}, {0.5, 1.5, 0}}},
                                                  {"2,0,1\n0.5,1.5,0.0\n", {{2, 0, 1}, {0.5, 1.5, 0}}}}) {
    CAPTURE(form.first);
    const Plant plant = read("m.csv", form.first);
    check_matrix(plant, form.second);
    check_holds(warnings_of(plant),
                "m.csv:1: the first row was read as a sensor, though it could be a header");
  }
}

TEST_CASE("a header of numbers that comes again gets a warning") {
  for (const std::optional<bool> header : {std::optional<bool>(), std::optional(true)}) {
    check_holds(warnings_of(read("m.csv", "0,1,2\n1.0,0.0,0.0\n0,1,2\n1.0,1.0,0.0\n", {.header = header})),
                "m.csv:3: this row is the same as the header");
  }
}

TEST_CASE("a row that sorting has put above the header gets a warning, in every table, and a title none") {
  const std::string left_out =
      ":1: this line looks like a row, but was left out, since the header is on line 2";
  const std::string streams = "stream,from,to,sensor\nF1,,A,X\nF2,A,,Y\n";
  for (const std::string row : {"bleed,A,,Z\n", "bleed,A\n", "% bleed,A,,\n", "bleed, A, , Z\n"})
    check_holds(warnings_of(read("m.csv", row + streams)), "m.csv" + left_out);
  for (const std::string& warnings : warnings_as_side_table("card,Z,F1\ndevice,sensor,variable\n"))
    check_holds(warnings, "t.csv" + left_out);
  for (const std::string title :
       {"Boiler\n", "Boiler,,,\n", ",Boiler,,\n", "Boiler, as built\n", "## Date,today\n", "Date:,today\n"})
    CHECK(warnings_of(read("m.csv", title + streams)) == "");
  const std::string noted = "note,stream,from,to,sensor\n,F1,,A,X\n,F2,A,,Y\n";
  check_holds(warnings_of(read("m.csv", "TODO:,bleed,A,,\n" + noted)), "m.csv" + left_out);
  CHECK(warnings_of(read("m.csv", "stream,from,to,sensor, , \nF1,,A,X\nF2,A,,Y\n# as built, 2020\n")) == "");
  CHECK(warnings_of(read("m.csv", ",Date:,today\n" + noted)) == "");
}

TEST_CASE(
    "in a table with a space after each separator, a short row that starts like a comment gets a warning") {
  for (const std::string header :
       {"stream, from, to, sensor", "stream, from, to, sensor,", "stream,from, to, sensor"}) {
    CAPTURE(header);
    const std::string table = header + "\nF1, , A, X\nF2, A, , Y\n";
    check_holds(warnings_of(read("m.csv", table + "% bleed, A\n")), "m.csv:4" + is_a_comment);
    check_holds(warnings_of(read("m.csv", "bleed, A\n" + table)), "m.csv:1: this line looks like a row");
  }
}

TEST_CASE("no dash is a sensor or a unit, and no word or mark for none is one in silence") {
  const auto with = [](const std::string& cell) {
    return read("m.csv", "stream,from,to,sensor\nF1," + cell + ",A,X\nF2,A,," + cell + '\n');
  };
  for (const std::string dash : {"---", "－", "―", "−", "‐", "ー", "─"}) {
    check_matrix(with(dash), {{1, 0}}, {{1, -1}});
    CHECK(warnings_of(with(dash)) == "");
  }
  for (const std::string word : {"нет", "无", "なし", "없음", "×", "Keine"}) {
    check_matrix(with(word), {{1, 0}}, {{1, -1}});
    check_holds(warnings_of(with(word)), "was read as an empty `sensor`");
  }
  check_holds(warnings_of(with("*")), "m.csv:3: \"*\" was read as a sensor's name");
}

TEST_CASE("TOML that a code page has spoilt is refused with the advice to save it as UTF-8") {
  check_holds(refusal("m.toml", "[sensors]\n\"\x95\\\x8e\xa6\" = { x = 1 }\n"), "save the file as UTF-8");
}

TEST_CASE("a row whose first name starts as a comment does gets a warning, in every table") {
  for (const std::string name : {"% bleed", "# 2 fuel oil", "#2", "// spare", "####", "#ЗНАЧ!"}) {
    for (const char separator : {',', ';', '\t', '|'}) {
      CAPTURE(name);
      CAPTURE(separator);
      const auto table = [&](const std::string& above, const std::string& rest) {
        return separated_by(separator, std::string(above).append(name).append(rest));
      };
      const std::string streams = "stream,from,to,sensor\nF1,,A,X\nF2,A,,Y\n";
      for (const std::string rest : {",A,,Z", ",A,,", ",A", ",A,,Z,,", ", A, , Z", ",A,,\"Z,1\""})
        check_holds(warnings_of(read("m.csv", table(streams, rest))), "m.csv:4" + is_a_comment);
      check_holds(warnings_of(read("m.csv", table("tag,x,y\nA,1,0\nB,0,1\n", ",1,1"))), ":4" + is_a_comment);
      check_holds(warnings_of(read("m.csv", table("", ",1,1\nA,1,0\nB,0,1\n"))), ":1" + is_a_comment);
      for (const std::string& warnings : warnings_as_side_table(table("device,sensor,variable\n", ",Z,F1\n")))
        check_holds(warnings, "t.csv:2" + is_a_comment);
    }
  }
  for (const std::string rows : {"F1  -  A  X\n% bleed  A  -  Y\n", "F1  A X\n% bleed A  Y\n"})
    check_holds(warnings_of(read("m.txt", "stream from to sensor\n" + rows)), "m.txt:3" + is_a_comment);
}

TEST_CASE("a device that is spelt in two ways gets a warning, among candidates too") {
  for (const std::string other : {"Skid", "skid.", "ｓｋｉｄ"}) {
    const Strings warnings =
        warnings_as_side_table("sensor,variable,device\nZ,F1,skid\nW,F2," + other + '\n');
    for (const std::string& text : {warnings[1], warnings[2]})
      check_holds(text, "t.csv: the devices \"skid\" and \"" + other + "\" differ only in");
  }
}

TEST_CASE("a candidate without a variable is refused as such") {
  const TextFile table = decode_text("t.csv", "sensor,variable,cost\nZ,u1,5\nTotal,,5\n");
  check_holds(refusal_of([&] { read_with_candidates({decode_text("m.csv", "1\n")}, {}, {.table = table}); }),
              "t.csv:3: the row names the sensor \"Total\" but no variable");
}

TEST_CASE("a name in quotes is never a comment") {
  const Plant plant = read("m.csv", "stream,from,to,sensor\n\"# 2 fuel oil\",,A,X\n\"% bleed\",A,,Y\n");
  CHECK(joined(plant.variables) + warnings_of(plant) == "# 2 fuel oil|% bleed");
}

TEST_CASE("a remark, a header from NumPy and a row that is taken out with ## get no warning") {
  for (const std::string remark :
       {"# north side", "# north side,,,", "# checked, and found right", "## F3,A,,Z"})
    CHECK(warnings_of(read("m.csv", "stream,from,to,sensor\nF1,,A,X\n" + remark + "\nF2,A,,Y\n")) == "");
  CHECK(warnings_of(read("m.csv", "# x,y\n1,0\n##1,1\n0,1\n")) == "");
}

}  // namespace dord::test
