//! What concerns the player wherever they are: their logins, their account, and invitations.

use crate::lobby::{self, About, Notice, Request, Secret};
use crate::{Client, Error};

impl Client {
    /// Before a login: lets the player be logged in on other such connections too, and has the view follow
    /// [their own tables](crate::View::own_tables). Says whether the server offers that, as all below need.
    pub fn ask_for_personal(&mut self) -> Result<bool, Error> {
        self.is_personal = self.offers(lobby::PERSONAL_EXTENSION);
        if self.is_personal {
            self.send(&Request::Personal)?;
        }
        Ok(self.is_personal)
    }

    /// Whether [`ask_for_personal`](Self::ask_for_personal) has succeeded.
    pub fn is_personal(&self) -> bool {
        self.is_personal
    }

    /// Gets a token for [`Credentials::Token`](crate::Credentials::Token), which is as secret as a password.
    pub fn remember(&mut self) -> Result<Secret, Error> {
        self.request_personal(&Request::Remember)?;
        self.login_token().cloned().ok_or(Error::NotOffered("lasting logins"))
    }

    /// The token that the player has logged in with, or the latest that the server has given in its place.
    pub fn login_token(&self) -> Option<&Secret> {
        self.login_token.as_ref()
    }

    /// As [`request`](Self::request), for one that only our servers know, such as [`Request::ChangePassword`].
    pub fn request_personal(&mut self, request: &Request) -> Result<(), Error> {
        self.check_is_personal()?;
        self.request(request)
    }

    /// All that the server keeps of the account, as lines of JSON.
    pub fn export(&mut self) -> Result<String, Error> {
        self.check_is_personal()?;
        let mut whole = String::new();
        for page in 0.. {
            let lines = self.ask(&Request::Export(page), |notice| {
                if let Notice::Export(lines) = notice { Some(lines.clone()) } else { None }
            })?;
            if lines.is_empty() {
                break;
            }
            whole += &lines;
        }
        Ok(whole)
    }

    /// How to play a room's game, and what a launcher can choose.
    pub fn about(&mut self, room: usize) -> Result<About, Error> {
        self.check_is_personal()?;
        self.ask(
            &Request::About(room),
            |notice| if let Notice::About(about) = notice { Some(about.clone()) } else { None },
        )
    }

    /// Enters the room of the private table that has this invitation, and gives the table's number.
    pub fn follow_invitation(&mut self, invitation: &str) -> Result<usize, Error> {
        self.check_is_personal()?;
        let show = |client: &mut Self| {
            client.ask(&Request::Invitation(invitation.to_owned()), |notice| match *notice {
                Notice::Invitation { room, table } => Some((room, table)),
                _ => None,
            })
        };
        let (room, _) = show(self)?;
        self.enter(room)?;
        Ok(show(self)?.1)
    }

    pub(crate) fn check_is_personal(&self) -> Result<(), Error> {
        if self.is_personal { Ok(()) } else { Err(Error::NotOffered("that")) }
    }
}
