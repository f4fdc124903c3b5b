import java.net.InetSocketAddress;
import java.util.EnumSet;
import javax.servlet.DispatcherType;
import org.apache.solr.servlet.CoreContainerProvider;
import org.apache.solr.servlet.SolrDispatchFilter;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.servlet.ServletContextHandler;

/** Serves Solr's HTTP API on loopback. It takes Solr's home folder and a port. */
public class SolrServer {
  public static void main(String[] args) throws Exception {
    System.setProperty("solr.solr.home", args[0]);
    var server = new Server(new InetSocketAddress("127.0.0.1", Integer.parseInt(args[1])));
    var context = new ServletContextHandler(server, "/solr");
    context.addEventListener(new CoreContainerProvider());
    context.addFilter(SolrDispatchFilter.class, "/*", EnumSet.of(DispatcherType.REQUEST));
    server.start();
    server.join();
  }
}
