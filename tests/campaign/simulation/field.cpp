#include "campaign/simulation/field.hpp"

#include <algorithm>
#include <protozero/pbf_writer.hpp>

#include "health/sparkplug_writer.hpp"

namespace campaign {
namespace {

using Condition = Field::Condition;

/// The reporters that share a topic, and so a message, stand side by side.
bool leads_its_topic(int reporter) {
  return reporter == 0 || reporters[reporter - 1].topic != reporters[reporter].topic;
}

Condition draw_failure(const Reporter& reporter, Random& random) {
  using enum Field::Condition;
  switch (reporter.source) {
    case Source::heartbeat:
    case Source::kepware:
    case Source::sparkplug:
      return random.pick({bad, silent});
    case Source::cards:
    case Source::ne107:
      return random.pick({bad, bad, bad, garbled, removed});
    default:
      return reporter.has_timeout() ? random.pick({bad, bad, silent, silent, garbled})
                                    : random.pick({bad, bad, bad, garbled});
  }
}

}  // namespace

std::string health_entries(const Site& site) {
  const std::string timeout = fmt::format("timeout_s = {}\n", site.timeout.count());
  std::string text;
  const auto add = [&text](const std::string& keys) { text += "[[health]]\n" + keys; };
  add("topic = 'plant/{sensor}/health'\n");
  add("topic = 'gateway/state'\nparent_of = ['S0', 'S1']\n");
  add("topic = 'cards/{device}/health'\nsensors = ['card-1', 'card-2']\n");
  add("topic = 'beat/{sensor}'\nformat = 'heartbeat'\npointer = '/n'\nmust_change = true\n" + timeout);
  add("topic = 'ua/{sensor}'\nformat = 'opc-ua'\nsensors = ['S3']\n" + timeout);
  add("topic = 'da/S4'\nformat = 'opc-da'\nsensors = ['S4']\ntrust_retained = false\n" + timeout);
  add("topic = 'ne107/{sensor}'\nformat = 'ne107'\n");
  add("topic = 'iotgateway'\nformat = 'kepware'\nnames = { 'PLC.6' = 'S6', 'PLC.7' = 'S7' }\n" + timeout);
  add("topic = 'spBv1.0/works/#'\nformat = 'sparkplug'\nrebirth = true\nrebirth_interval_s = 600\n");
  if (site.has_diagnosis) {
    // These two change no verdict. But a second entry on a topic changes the key under which the first is
    // stored.
    add("topic = 'plant/{sensor}/health'\nsensors = ['S9']\ndoubtful = 'up'\n");
    add("topic = 'beat/{sensor}'\nformat = 'heartbeat'\npointer = '/n'\nmust_change = true\ntimeout_s = "
        "86400\n");
    add("topic = 'diagnosis'\neach = '/tags'\nname_pointer = '/id'\npointer = '/state'\nsensors = ['S0', "
        "'S3']\n" +
        timeout);
  }
  return text;
}

Field::Field(Agenda& agenda, Broker& broker) : agenda_(agenda), broker_(broker) {
  broker_.on_command = [this] {
    ++agenda_.counts[Count::rebirths];
    if (node_alive_) send_births();
  };
  for (int index = 0; index < reporter_count; ++index) {
    const Reporter& reporter = reporters[index];
    if (!leads_its_topic(index)) continue;
    retains_[reporter.topic] = reporter.has_timeout()
                                   ? agenda_.random.pick({Retains::nothing, Retains::bad_news, Retains::all})
                                   : Retains::all;
    if (reporter.source != Source::sparkplug) report(index);
    if (reporter.has_timeout() || reporter.component == 8)
      agenda_.after(agenda_.random.between(1min, 60min), [this, index] { repeat(index); });
  }
}

Set Field::truth(const Site& site) const {
  Set down = 0;
  for (int index = 0; index < reporter_count; ++index) {
    const Reporter& reporter = reporters[index];
    const bool works =
        conditions_[index] == Condition::good && (node_alive_ || reporter.source != Source::sparkplug);
    if (!works && reporter.is_read_at(site)) down |= reporter.takes_down();
  }
  return site.plant->sensors() & ~site.plant->behind(down);
}

void Field::change_any() {
  const auto broken = reporter_count - std::ranges::count(conditions_, Condition::good);
  const bool repairs = agenda_.random.below(4) < broken;
  int reporter = 0;
  do {
    reporter = agenda_.random.below(reporter_count);
  } while ((conditions_[reporter] != Condition::good) != repairs);
  toggle(reporter);
}

void Field::toggle(int reporter) {
  set(reporter, conditions_[reporter] == Condition::good ? draw_failure(reporters[reporter], agenda_.random)
                                                         : Condition::good);
}

void Field::set(int reporter, Condition condition) {
  const Condition before = std::exchange(conditions_[reporter], condition);
  if (before == condition) return;
  ++agenda_.counts[Count::health_changes];
  agenda_.trace("{} on {} is {}", component_names[reporters[reporter].component], reporters[reporter].topic,
                std::array{"good", "bad", "garbled", "silent", "removed"}[static_cast<int>(condition)]);
  if (reporters[reporter].source != Source::sparkplug) return report(reporter);
  if (condition == Condition::silent) return send_sparkplug(Message::Kind::death, "DDEATH", reporter);
  if (before == Condition::silent) return send_sparkplug(Message::Kind::device_birth, "DBIRTH", reporter);
  send_sparkplug(Message::Kind::data, "DDATA", reporter);
}

void Field::repeat(int reporter) {
  if (reporters[reporter].source == Source::sparkplug) {
    send_node_data();
  } else {
    report(reporter);
  }
  agenda_.after(period, [this, reporter] { repeat(reporter); });
}

void Field::report_periodic() {
  for (int index = 0; index < reporter_count; ++index) {
    if (reporters[index].has_timeout() && leads_its_topic(index)) report(index);
  }
}

std::string Field::payload_of(int reporter) {
  const Condition condition = conditions_[reporter];
  const bool good = condition == Condition::good;
  const bool garbled = condition == Condition::garbled;
  // Mostly the same bytes each time, since only those make a replay look like an earlier message.
  const auto word = [&](const char* usual_good, const char* other_good, const char* usual_bad,
                        const char* other_bad) {
    const bool usual = !agenda_.random.one_in(5);
    if (garbled) return "?!";
    return good ? (usual ? usual_good : other_good) : (usual ? usual_bad : other_bad);
  };
  if (condition == Condition::removed) return "";
  const int component = reporters[reporter].component;
  switch (reporters[reporter].source) {
    case Source::heartbeat:
      return good ? fmt::format(R"({{"n":{}}})", serial_) : R"({"n":null})";
    case Source::opc_ua:
      return word(R"({"Value":1.5})", "Good", R"({"Value":null,"Status":2156658688})",
                  "UncertainSubstituteValue");
    case Source::opc_da:
      return word("192", R"({"quality":193})", "24", "216");
    case Source::ne107:
      return word("N", "M", "F", "S");
    case Source::kepware:
      return fmt::format(R"({{"id":"PLC.{}","v":1.5,"q":{},"t":{}}})", component, good, serial_);
    case Source::diagnosis:
      return fmt::format(R"({{"id":"S{}","state":"{}"}})", component, word("ok", "good", "failed", "bad"));
    default:
      return word("online", R"({"state":"online"})", "offline", "sleeping");
  }
}

void Field::report(int reporter) {
  const Reporter& sender = reporters[reporter];
  Message message{.topic = std::string(sender.topic)};
  bool all_good = true;
  for (int index = 0; index < reporter_count; ++index) {
    if (reporters[index].topic != sender.topic || conditions_[index] == Condition::silent) continue;
    message.payload += (message.claims.empty() ? "" : ",") + payload_of(index);
    message.claims.push_back({index, conditions_[index] == Condition::good});
    all_good = all_good && message.claims.back().good;
  }
  if (message.claims.empty()) return;
  if (sender.source == Source::kepware) message.payload = R"({"values":[)" + message.payload + "]}";
  if (sender.source == Source::diagnosis) message.payload = R"({"tags":[)" + message.payload + "]}";
  message.all_retained = retains_[sender.topic] == Retains::all;
  message.retain = message.all_retained || (retains_[sender.topic] == Retains::bad_news && !all_good);
  last_sent_[sender.topic] = send(std::move(message));
}

MessagePtr Field::send(Message message) {
  message.serial = ++serial_;
  const int copies = lossy_ ? agenda_.random.pick({0, 1, 1, 1, 1, 2}) : 1;
  agenda_.trace("#{} {} {}{}{}", serial_, message.topic,
                message.kind == Message::Kind::plain ? message.payload : "",
                message.retain ? ", retained" : "", std::array{", lost", "", ", twice"}[copies]);
  if (copies != 1) ++agenda_.counts[copies == 0 ? Count::lost_messages : Count::repeated_messages];
  auto sent = std::make_shared<const Message>(std::move(message));
  for (int copy = 0; copy < copies; ++copy) broker_.publish(sent);
  return sent;
}

void Field::resend_heartbeat() {
  ++agenda_.counts[Count::repeated_messages];
  broker_.publish(last_sent_.at("beat/S2"));
}

void Field::resend_lost_changes(const Evidence& evidence) {
  for (int index = 0; index < reporter_count; ++index) {
    const Reporter& reporter = reporters[index];
    if (reporter.has_timeout() || reporter.source == Source::sparkplug) continue;
    const bool retained = broker_.retained(std::string(reporter.topic)) == last_sent_[reporter.topic];
    if (!retained || evidence.is_ambiguous(index)) report(index);
  }
  if (!node_alive_) send_will(bd_seq_);
  if (evidence.has_hidden_birth()) send_births();
}

void Field::send_sparkplug(Message::Kind kind, std::string_view type, std::optional<int> reporter) {
  if (!node_alive_) return;
  if (kind == Message::Kind::node_birth) {
    seq_ = 0;
    ++births_;
  }
  Message message{
      .topic = fmt::format("spBv1.0/works/{}/edge", type), .kind = kind, .seq = seq_, .births = births_};
  std::vector<dord::test::Tag> tags;
  if (reporter) {
    const int component = reporters[*reporter].component;
    const bool good = conditions_[*reporter] == Condition::good;
    message.topic += fmt::format("/{}", reporters[*reporter].topic);
    message.claims.push_back({*reporter, good});
    // Only a birth names its metric.
    const std::string name(kind == Message::Kind::device_birth ? component_names[component] : "");
    if (kind != Message::Kind::death)
      tags.push_back({name, component, good ? std::nullopt : std::optional(0)});
  }
  message.payload = dord::test::sparkplug_payload(
      seq_, tags, kind == Message::Kind::node_birth ? std::optional(bd_seq_) : std::nullopt);
  // Without its timestamp, a message would look like a copy of an earlier one with the same `seq`.
  protozero::pbf_writer(message.payload).add_uint64(1, serial_);
  seq_ = (seq_ + 1) % 256;
  send(std::move(message));
}

void Field::send_node_data() {
  send_sparkplug(Message::Kind::data, "NDATA", {});
}

void Field::send_births() {
  send_sparkplug(Message::Kind::node_birth, "NBIRTH", {});
  for (int index = 0; index < reporter_count; ++index) {
    if (reporters[index].source == Source::sparkplug && conditions_[index] != Condition::silent)
      send_sparkplug(Message::Kind::device_birth, "DBIRTH", index);
  }
}

void Field::send_will(int bd_seq) {
  Message will{.topic = "spBv1.0/works/NDEATH/edge",
               .payload = dord::test::sparkplug_payload({}, {}, bd_seq),
               .kind = Message::Kind::death};
  for (int index = 0; !node_alive_ && index < reporter_count; ++index) {
    if (reporters[index].source == Source::sparkplug) will.claims.push_back({index, false});
  }
  send(std::move(will));
}

void Field::toggle_node() {
  ++agenda_.counts[Count::health_changes];
  const bool was_alive = std::exchange(node_alive_, !node_alive_ || !agenda_.random.one_in(3));
  agenda_.trace("the Sparkplug node {}", node_alive_ ? "connects" : "dies");
  if (!node_alive_) return send_will(bd_seq_);
  const int old_bd_seq = std::exchange(bd_seq_, (bd_seq_ + 1) % 256);
  send_births();
  if (was_alive) send_will(old_bd_seq);
}

}  // namespace campaign
