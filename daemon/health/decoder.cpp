#include "health/decoder.hpp"

namespace dord::health {

std::unique_ptr<Decoder> make_decoder(const SourceConfig& source) {
  switch (source.format) {
    case Format::text:
      break;
    case Format::heartbeat:
      return heartbeat_decoder();
    case Format::opc_ua:
      return opc_ua_decoder();
    case Format::opc_da:
      return opc_da_decoder();
    case Format::ne107:
      return ne107_decoder();
    case Format::kepware:
      return kepware_decoder();
    case Format::sparkplug:
      return sparkplug_decoder(source);
  }
  return text_decoder();
}

}  // namespace dord::health
