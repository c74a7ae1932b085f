// The header compiles as C++, and its names link.
#include <tansy.h>

#include <memory>
#include <string>
#include <vector>

int main() {
    tansy_options *made = nullptr;
    if (tansy_options_new(&made) != TANSY_OK) return 1;
    std::unique_ptr<tansy_options, decltype(&tansy_options_free)> options(made, tansy_options_free);
    if (tansy_options_set_codec(options.get(), TANSY_CODEC_TANS) != TANSY_OK) return 1;

    const std::string text(1000, 'a');
    std::vector<char> frame(tansy_compress_bound(text.size()));
    size_t len = 0;
    const tansy_status status = tansy_compress_with(options.get(), text.data(), text.size(),
                                                    frame.data(), frame.size(), &len);
    return std::string(tansy_status_message(status)) == "success" && len < 20 ? 0 : 1;
}
