//! End-to-end tests. Each runs the real executables in a folder of its own, on loopback.

mod accounts;
mod channels;
mod client;
mod client_tls;
mod game_clients;
mod installer;
mod json_games;
mod limits;
mod lobby;
mod lobby_screen;
mod moderation;
mod processes;
mod reconnect;
mod reload;
mod sandbox;
mod savegames;
mod scaffold;
mod seats;
mod startup;
mod statistics;
mod support;
mod tictactoe;
mod tls;
mod web;
mod wrapper;
