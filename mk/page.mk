# The assembler embeds these, which the compiler's dependency files do not record.
$(BUILD)/report/formats/html.o: report/formats/page.css report/formats/page.js
