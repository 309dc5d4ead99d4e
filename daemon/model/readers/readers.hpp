// The four model formats. Each reader fills a draft, or throws InputError.
#pragma once

#include "files/text_file.hpp"
#include "model/plant.hpp"
#include "model/readers/draft.hpp"

namespace dord {

/// Returns false, and reads nothing, if the table lacks a stream table's header.
bool read_stream_table(const TextFile& file, Draft& draft);

void read_matrix(const TextFile& file, const ReadOptions& options, Draft& draft);

bool has_matrix_market_banner(const TextFile& file);
void read_matrix_market(const TextFile& file, Draft& draft);

void read_equations(const TextFile& file, Draft& draft);

}  // namespace dord
