import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.util.Base64;
import java.util.StringJoiner;
import org.apache.lucene.analysis.Analyzer;
import org.apache.lucene.analysis.custom.CustomAnalyzer;
import org.apache.lucene.document.Document;
import org.apache.lucene.document.Field;
import org.apache.lucene.document.TextField;
import org.apache.lucene.index.DirectoryReader;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.IndexWriterConfig;
import org.apache.lucene.queryparser.classic.QueryParser;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.ScoreDoc;
import org.apache.lucene.store.ByteBuffersDirectory;

/** Reads documents, a blank line and queries, all in Base64. Prints the ids that each query finds. */
public class Search {
  static String decode(String text) {
    return new String(Base64.getDecoder().decode(text), StandardCharsets.UTF_8);
  }

  public static void main(String[] args) throws Exception {
    Analyzer analyzer = CustomAnalyzer.builder().withTokenizer("keyword").addTokenFilter("lowercase").build();
    ByteBuffersDirectory directory = new ByteBuffersDirectory();
    BufferedReader input = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    try (IndexWriter writer = new IndexWriter(directory, new IndexWriterConfig(analyzer))) {
      for (String line; !(line = input.readLine()).isEmpty(); ) {
        Document document = new Document();
        for (String pair : line.split(" ")) {
          String[] parts = pair.split(":");
          document.add(new TextField(parts[0], decode(parts[1]), Field.Store.YES));
        }
        writer.addDocument(document);
      }
    }
    IndexSearcher searcher = new IndexSearcher(DirectoryReader.open(directory));
    QueryParser parser = new QueryParser("none", analyzer);
    parser.setAllowLeadingWildcard(true);
    for (String line; (line = input.readLine()) != null; ) {
      StringJoiner ids = new StringJoiner(",", "[", "]");
      for (ScoreDoc hit : searcher.search(parser.parse(decode(line)), 1000).scoreDocs) {
        ids.add(searcher.doc(hit.doc).get("id"));
      }
      System.out.println(ids);
    }
  }
}
