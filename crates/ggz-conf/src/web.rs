//! The `[Web]` and `[Metrics]` sections of `ggzd.conf`.

use std::net::IpAddr;

use ipnet::IpNet;

use crate::fields::Fields;

/// Where a further listener is.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Endpoint {
    /// Its port. Zero picks a free one.
    pub port: u16,
    /// Its address or host name, if the file names one.
    pub interface: Option<String>,
}

/// The `[Web]` section of `ggzd.conf`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct WebConfig {
    /// Where browsers connect, if they can.
    pub endpoint: Option<Endpoint>,
    /// The other sites whose pages may open WebSockets, each like `https://example.org`.
    pub origins: Vec<String>,
    proxies: Vec<IpNet>,
}

impl Endpoint {
    pub(crate) fn read(fields: &mut Fields<'_>) -> Option<Self> {
        let interface = fields.text("Interface");
        // Without a port there is no listener.
        fields.text("Port")?;
        Some(Self { port: fields.number("Port", 0), interface })
    }
}

impl WebConfig {
    pub(crate) fn read(fields: &mut Fields<'_>) -> Self {
        let origins: Vec<_> =
            fields.list("Origins").iter().map(|origin| origin.trim_end_matches('/').to_owned()).collect();
        if let Some(origin) = origins.iter().find(|origin| !origin.contains("://")) {
            fields.reject("Origins", format!("in Origins, {origin} is not like https://example.org"));
        }
        let mut proxies = Vec::new();
        for word in fields.list("Proxies") {
            match word.parse().or_else(|_| word.parse::<IpAddr>().map(IpNet::from)) {
                Ok(network) => proxies.push(network),
                Err(_) => fields.reject(
                    "Proxies",
                    format!("in Proxies, {word} is neither an address nor a network like 10.0.0.0/8"),
                ),
            }
        }
        Self { endpoint: Endpoint::read(fields), origins, proxies }
    }

    /// Whether this is the address of a reverse proxy, whose forwarding headers count.
    pub fn is_proxy(&self, address: IpAddr) -> bool {
        self.proxies.iter().any(|network| network.contains(&address))
    }
}
